// Times a chart in Chromium, from the start of its request to the frame after its line is painted.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "@playwright/test";

/** Runs in the page, before its scripts. */
function watchForLine() {
  window.drawn = new Promise((resolve) => {
    const observer = new MutationObserver(() => {
      const line = document.querySelector(".recharts-area-curve")?.getAttribute("d");
      if (!line) return;
      observer.disconnect();
      // A task queued from an animation frame runs once that frame is painted.
      requestAnimationFrame(() =>
        setTimeout(() => {
          const request = performance
            .getEntriesByType("resource")
            .find(({ name }) => /\/trpc\/[^?]*\.chart/.test(name));
          resolve({ took: performance.now() - request.startTime, points: line.split(/[ML]/).length - 1 });
        }),
      );
    });
    observer.observe(document, { childList: true, subtree: true });
  });
}

export async function openBrowser(url, cookie) {
  const browser = await chromium.launch({
    executablePath: process.env.PATH.split(delimiter)
      .map((folder) => join(folder, "chromium"))
      .find(existsSync),
    // Left alone, Chromium calls its maker's servers.
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--no-first-run",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-sync",
    ],
  });
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  const [name, value] = cookie.split("=");
  await page.context().addCookies([{ name, value, url }]);
  await page.addInitScript(watchForLine);
  return {
    /** Loads the page afresh, so nothing of the last answer is at hand. */
    async draw(path) {
      await page.goto(url + path);
      return (await page.waitForFunction(() => window.drawn)).jsonValue();
    },
    close: () => browser.close(),
  };
}
