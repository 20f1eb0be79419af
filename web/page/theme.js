// Light or dark. The styles read `data-theme`, and charts redraw on the event.

export const PREFERS_DARK = matchMedia("(prefers-color-scheme: dark)");

/**
 * @param {HTMLElement} element
 * @param {boolean} isDark
 */
export function setTheme(element, isDark) {
  const theme = isDark ? "dark" : "light";
  if (element.dataset.theme === theme) return;
  element.dataset.theme = theme;
  dispatchEvent(new Event("tiercast-theme"));
}

export function followDevice() {
  const follow = () => setTheme(document.documentElement, PREFERS_DARK.matches);
  PREFERS_DARK.addEventListener("change", follow);
  follow();
}

/**
 * Every site has its own switch, but a dark one always has light text.
 *
 * @param {Element} element
 */
export function isAmongLightText(element) {
  const pixel = new OffscreenCanvas(1, 1).getContext("2d");
  if (!pixel) return PREFERS_DARK.matches;
  // A canvas turns a colour in any notation into red, green and blue.
  pixel.fillStyle = getComputedStyle(element).color;
  pixel.fillRect(0, 0, 1, 1);
  const [red, green, blue] = pixel.getImageData(0, 0, 1, 1).data;
  return 0.3 * red + 0.6 * green + 0.1 * blue > 140;
}
