// A report that the server has written, shown in the page at its whole height.

import { h } from "./dom.js";

/** `downloads` are pairs of a file beside the report and its link's text. */
export function reportFrame(id, page, downloads) {
  const address = (name) => `/assessments/${id}/${name}`;
  const frame = h("iframe.report", { src: address(page), title: "The report" });
  frame.addEventListener("load", () => {
    const { body } = frame.contentDocument;
    body.querySelector("main").style.cssText = "max-width: none; padding: 0 0 16px";
    new frame.contentWindow.ResizeObserver(() =>
      requestAnimationFrame(() => (frame.style.height = `${body.offsetHeight + 4}px`)),
    ).observe(body);
  });
  const links = downloads.map(([name, text]) => h("a", { href: address(name) }, text));
  const print = h("a.button", { href: address(page), target: "_blank" }, "Open to print");
  return [
    h(".row.downloads", print, links.length > 0 && h("span.note", "Download:"), links),
    frame,
  ];
}
