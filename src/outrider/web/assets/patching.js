// Brings the screen up to date in place, so that the focus and the scrolling stay where they are.
"use strict";

// Makes the children of `parent` match `wanted`. An element with a data-key is matched by that key,
// and the others in their order.
function patch(parent, ...wanted) {
  const fresh = element("div", "", ...wanted).childNodes;
  patchChildren(parent, [...fresh]);
}

function patchChildren(parent, fresh) {
  const keyOf = (node) => `${node.nodeName} ${node.dataset?.key ?? ""}`, old = new Map();
  for (const node of parent.childNodes) (old.get(keyOf(node)) ?? old.set(keyOf(node), []).get(keyOf(node))).push(node);
  const kept = fresh.map((node) => {
    const match = old.get(keyOf(node))?.shift();
    if (match) patchNode(match, node);
    return match ?? node;
  });
  for (const node of [...old.values()].flat()) node.remove();
  let next = parent.firstChild;
  for (const node of kept) {
    if (node === next) next = next.nextSibling; else parent.insertBefore(node, next);
  }
}

function patchNode(node, fresh) {
  if (node.isEqualNode(fresh)) return;
  if (node.nodeType === Node.TEXT_NODE) {
    node.data = fresh.data;
    return;
  }
  for (const { name } of [...node.attributes]) if (!fresh.hasAttribute(name) && name !== "open") node.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  patchChildren(node, [...fresh.childNodes]);
}

// Buttons say what they do in an attribute, which console.js acts on.
const button = (label, attributes, classes = null) => element("button", { type: "button", class: classes, ...attributes }, label);
const enters = (action, fields = {}) => ({ "data-enter": JSON.stringify([action, fields]) });
const opens = (action, fields = {}) => ({ "data-open": JSON.stringify([action, fields]) });
const does = (name, ...values) => ({ "data-do": JSON.stringify([name, ...values]) });
// A command that changes the mission, or discards an entry, rests as the buttons of entries do.
const records = (name, ...values) => ({ ...does(name, ...values), "data-records": true });
