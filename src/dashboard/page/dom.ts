/** Strings only ever become text nodes here, which is what keeps names from the data from becoming markup. */
export type Child = Node | string | false | null | undefined;

const isShown = (child: Child): child is Node | string => Boolean(child);

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = '',
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children.filter(isShown));
  return node;
}

export function shape(tag: string, attributes: Record<string, string | number>, ...children: Node[]): SVGElement {
  const node = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

export function button(className: string, onClick: () => void, ...children: Child[]): HTMLButtonElement {
  return Object.assign(element('button', className, ...children), { type: 'button', onclick: onClick });
}

export function control(text: string, label: string, onClick: () => void): HTMLButtonElement {
  return Object.assign(button('control', onClick, text), { title: label, ariaLabel: label });
}

/** One of a list of buttons, of which one is chosen. */
export function choice(node: HTMLButtonElement, id: string, isChosen: boolean): HTMLButtonElement {
  node.dataset.id = id;
  node.setAttribute('aria-pressed', String(isChosen));
  return node;
}

/** Text that may be cut short, and so is given in full on hover. */
export function clipped(className: string, text: string): HTMLElement {
  return Object.assign(element('span', `clipped ${className}`, text), { title: text });
}

/** `colour` names a variable of the style sheet. */
export function swatch(colour: string): HTMLElement {
  const node = element('i', 'swatch');
  node.style.background = `var(--${colour})`;
  return node;
}

export function cardHead(title: string, ...rest: Child[]): HTMLElement {
  return element('header', 'card-head', element('h2', '', title), ...rest);
}

/**
 * Brings a node's children up to date. Equal nodes are kept, and those made by `choice` are updated in place, so that
 * a live update does not lose a click, the focus or a selection.
 */
export function fill(parent: Element, ...children: Child[]): void {
  const old = [...parent.childNodes];
  const next = children.filter(isShown).map((child, index) => {
    const node = typeof child === 'string' ? document.createTextNode(child) : child;
    if (!(node instanceof HTMLElement) || node.dataset.id === undefined)
      return old.at(index)?.isEqualNode(node) ? old[index] : node;
    const existing = old.find((other) => other instanceof HTMLElement && other.dataset.id === node.dataset.id);
    if (!(existing instanceof HTMLElement)) return node;
    for (const { name, value } of node.attributes) existing.setAttribute(name, value);
    fill(existing, ...node.childNodes);
    return existing;
  });
  for (const node of old) if (!next.includes(node)) node.remove();
  next.forEach((node, index) => {
    if (parent.childNodes[index] !== node) parent.insertBefore(node, parent.childNodes[index] ?? null);
  });
}
