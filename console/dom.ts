export type Child = Node | string | false | undefined;
type Attributes = Record<string, string | number | boolean | undefined>;

/** Every string becomes a text node, so nothing that a backend says is ever read as HTML. */
export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return build(document.createElement(tag), attributes, children);
}

export function svg(tag: keyof SVGElementTagNameMap, attributes: Attributes = {}, ...children: Child[]): SVGElement {
  return build(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

function build<Made extends Element>(element: Made, attributes: Attributes, children: Child[]): Made {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) element.setAttribute(name, value === true ? '' : String(value));
  }
  fill(element, ...children);
  return element;
}

export function fill(element: Element, ...children: Child[]): void {
  element.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
}

export function byId<Found extends HTMLElement = HTMLElement>(id: string): Found {
  return document.getElementById(id) as Found;
}

export function button(attributes: Attributes, onClick: () => void, ...children: Child[]): HTMLButtonElement {
  const made = html('button', { type: 'button', ...attributes }, ...children);
  made.addEventListener('click', onClick);
  return made;
}

/** Marks one of a group of buttons as the chosen one. */
export function press(group: Iterable<Element>, isChosen: (member: Element) => boolean): void {
  for (const member of group) member.setAttribute('aria-pressed', String(isChosen(member)));
}

export function copyButton(source: HTMLElement, attributes: Attributes = {}): HTMLButtonElement {
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(source.textContent ?? '');
      made.textContent = 'Copied';
    } catch {
      // Plain HTTP beyond loopback has no clipboard.
      getSelection()?.selectAllChildren(source);
      made.textContent = 'Selected: press Ctrl+C';
    }
    setTimeout(() => fill(made, 'Copy'), 2000);
  }
  const made = button(attributes, copy, 'Copy');
  return made;
}

/** A bar that spans a part of its track, each given as a share of the whole. The CSP allows no `style` attribute. */
export function bar(width: number, start = 0): HTMLElement {
  const inner = html('i');
  inner.style.width = `${width * 100}%`;
  inner.style.marginLeft = `${start * 100}%`;
  return html('span', { class: 'bar' }, inner);
}
