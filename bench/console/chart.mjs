// Times a chart in Chromium, from the start of its request to the frame after its line is painted.
import { chromium } from "@playwright/test";
import { launchOptions } from "../../scripts/lib/chromium.mjs";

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
  const browser = await chromium.launch(launchOptions());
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
