import { byId, fill } from './dom.js';

const KEY = 'weft.theme';

/** Follows the system until the person chooses. */
export function setUpTheme(): void {
  const system = matchMedia('(prefers-color-scheme: dark)');
  const isDark = (): boolean => (localStorage.getItem(KEY) ?? (system.matches ? 'dark' : 'light')) === 'dark';
  function apply(): void {
    document.documentElement.style.colorScheme = isDark() ? 'dark' : 'light';
    fill(byId('theme'), isDark() ? 'Light' : 'Dark');
  }
  byId('theme').addEventListener('click', () => {
    localStorage.setItem(KEY, isDark() ? 'light' : 'dark');
    apply();
  });
  system.addEventListener('change', apply);
  apply();
}
