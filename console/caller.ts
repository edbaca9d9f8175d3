import { byId, fill, html } from './dom.js';

type Header = [name: string, value: string];

const KEY = 'weft.headers';

export function callerHeaders(): Header[] {
  return JSON.parse(sessionStorage.getItem(KEY) ?? '[]');
}

export function askForCaller(): void {
  const headers = callerHeaders();
  fill(byId('header-rows'), ...(headers.length > 0 ? headers : [['Authorization', ''] as Header]).map(headerRow));
  fill(byId('caller-error'));
  byId<HTMLDialogElement>('caller-dialog').showModal();
  byId('header-rows').querySelector<HTMLElement>('[type=password]')?.focus();
}

export function setUpCaller(onChange: () => void): void {
  const dialog = byId<HTMLDialogElement>('caller-dialog');
  byId('open-caller').addEventListener('click', askForCaller);
  byId('close-caller').addEventListener('click', () => dialog.close());
  byId('add-header').addEventListener('click', () => {
    byId('header-rows')
      .appendChild(headerRow(['', '']))
      .querySelector('input')
      ?.focus();
  });
  byId('caller-form').addEventListener('submit', (event) => {
    event.preventDefault();
    const headers = [...byId('header-rows').children]
      .map((row) => [...row.querySelectorAll('input')].map(({ value }) => value.trim()) as Header)
      .filter(([name, value]) => name && value);
    const refused = headers.find((header) => !canBeSent(header));
    if (refused) return fill(byId('caller-error'), `A browser cannot send this ${refused[0]} header.`);
    sessionStorage.setItem(KEY, JSON.stringify(headers.map(withScheme)));
    dialog.close();
    onChange();
  });
}

/** People paste a bare token. */
function withScheme([name, value]: Header): Header {
  return [name, /^authorization$/i.test(name) && !value.includes(' ') ? `Bearer ${value}` : value];
}

/** `fetch` throws on an illegal header, and drops a reserved one, such as Cookie, without a word. */
function canBeSent(header: Header): boolean {
  try {
    return new Request('.', { headers: [header] }).headers.has(header[0]);
  } catch {
    return false;
  }
}

function headerRow([name, value]: Header): HTMLElement {
  const secret = html('input', {
    type: 'password',
    'aria-label': 'Value',
    placeholder: 'Bearer …',
    autocomplete: 'off',
  });
  secret.value = value;
  return html('div', {}, html('input', { value: name, 'aria-label': 'Header', placeholder: 'Name' }), secret);
}
