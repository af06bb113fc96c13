"use strict";

// Makes a node like another by the least change, so that plots, scrolling and selections stay.
function patch(node, fresh) {
  if (node.isEqualNode(fresh)) return;
  if (node.nodeName !== fresh.nodeName || node.nodeType !== Node.ELEMENT_NODE) {
    node.replaceWith(fresh);
    return;
  }
  for (const name of node.getAttributeNames()) {
    if (!fresh.hasAttribute(name)) node.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
  const old = [...node.childNodes], wanted = [...fresh.childNodes];
  wanted.forEach((child, i) => (i < old.length ? patch(old[i], child) : node.append(child)));
  old.slice(wanted.length).forEach((child) => child.remove());
}

// Refreshes the live parts of a visible page. The longer the server took, the longer it is left alone.
async function refresh() {
  const began = performance.now();
  let took = 0;
  if (!document.hidden) {
    let answered = false;
    try {
      const response = await fetch(location.href, { headers: { Prefer: "wait=0" }, signal: AbortSignal.timeout(30000) });
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      took = performance.now() - began;
      answered = response.ok;
      for (const fresh of page.querySelectorAll("[data-live]")) patch(document.getElementById(fresh.id), fresh);
    } catch {
      answered = false;
    }
    document.getElementById("gone").hidden = answered;
  }
  setTimeout(refresh, Math.min(Math.max(2000, 50 * took), 60000));
}

if (document.querySelector("[data-live]")) setTimeout(refresh, 2000);

document.querySelector("textarea")?.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) event.target.form.requestSubmit();
});
