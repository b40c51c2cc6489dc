import { ThemeProvider } from "next-themes";
import { NuqsAdapter } from "nuqs/adapters/next/app";
import { type ReactNode, Suspense } from "react";
import { ApiProvider } from "../api/provider.tsx";
import { SimulatedMark } from "../features/demo/simulated-mark.tsx";
import "./theme.css";

export default function RootLayout({ children }: { children: ReactNode }) {
  return (
    // The theme's class is set before React starts, so that a dark page never flashes white.
    <html lang="en" suppressHydrationWarning>
      <body>
        <noscript>The Orzo console needs JavaScript.</noscript>
        <ThemeProvider attribute="class" storageKey="orzo.theme" disableTransitionOnChange>
          <NuqsAdapter>
            <ApiProvider>
              {/* What queries goes inside: an answer that came before a page had hydrated would not match its HTML. */}
              <Suspense>
                <SimulatedMark />
                {children}
              </Suspense>
            </ApiProvider>
          </NuqsAdapter>
        </ThemeProvider>
      </body>
    </html>
  );
}
