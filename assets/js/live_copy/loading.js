// The first script in a live copy. If the copy cannot start, this one says why. It is a classic
// script in old syntax, so that it runs where the page's own scripts fail.
{
  const message = /** @type {HTMLElement} */ (document.getElementById("loading"));
  message.textContent = "Loading…";

  let hasFailed = false;
  /** Only the first reason is shown, since it causes the others. @param {string} reason */
  const explain = (reason) => {
    if (!hasFailed) message.textContent = `This live copy cannot start. ${reason}`;
    hasFailed = true;
  };

  if (!("DecompressionStream" in window && CSS.supports("selector(&:has(a))"))) {
    explain("This browser is too old: it needs Safari 16.5, Chrome 112 or Firefox 121.");
  }
  const style = document.querySelector("style");
  if (!style || style.sheet === null) {
    explain("This site blocks its inline styles. Download the file, and open it in a browser.");
  }
  if (hasFailed) message.dataset.unsupported = "true";

  // The copy still tries to start after an error, which may come from a script that a site added.
  addEventListener("error", (event) => explain(`A script failed: ${event.message}`));
  addEventListener("unhandledrejection", (event) => explain(`A script failed: ${event.reason}`));
  addEventListener("DOMContentLoaded", () => {
    if (!message.dataset.complete) explain("The file is incomplete. Download it again.");
  });
}
