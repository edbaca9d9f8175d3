// The product has no switches for its rules. A variant is a copy of the built ranking with one of them edited out.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const RANKING = fileURLToPath(new URL('../../../discovery/search', import.meta.url));

export interface Edit {
  /** In `discovery/search/`, without its extension. */
  file: string;
  from: string | RegExp;
  to: string;
}

export type Variant = typeof import('../../../discovery/search/callers-catalog.js') &
  typeof import('../../../discovery/search/catalog.js') &
  typeof import('../../../discovery/search/find-matches.js') &
  typeof import('../../../discovery/search/read-question.js') &
  typeof import('../../../discovery/search/spellings.js') &
  typeof import('../../../discovery/search/synonyms.js');

const ENTRIES = ['callers-catalog', 'catalog', 'find-matches', 'read-question', 'spellings', 'synonyms'];

/** The ranking's modules by name, after an edit. Throws when that changes nothing, as it does once its rule has moved. */
export function editedModules(edit?: Edit): Map<string, string> {
  const files = readdirSync(RANKING).filter((file) => file.endsWith('.js'));
  const modules = new Map(files.map((file) => [file, readFileSync(join(RANKING, file), 'utf8')]));
  if (!edit) return modules;
  const code = modules.get(`${edit.file}.js`) ?? '';
  const edited = code.replace(edit.from, edit.to);
  if (edited === code) throw new Error(`${edit.file}.js has no ${edit.from}. Update bench/search/ablation/rules.ts.`);
  return modules.set(`${edit.file}.js`, edited);
}

export async function loadVariant(edit?: Edit): Promise<Variant> {
  // Beside the original, so that its imports lead to the same places.
  const folder = mkdtempSync(`${RANKING}-`);
  try {
    for (const [file, code] of editedModules(edit)) writeFileSync(join(folder, file), code);
    const modules = ENTRIES.map((name) => import(pathToFileURL(join(folder, `${name}.js`)).href));
    return Object.assign({}, ...(await Promise.all(modules)));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
