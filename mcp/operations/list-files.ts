import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';

/** The files under a folder whose names match, in a stable order. Links are followed once; dot-files are passed over. */
export async function listFiles(
  folder: string,
  pattern: RegExp,
  onFolder?: (folder: string) => void,
  seen = new Set<string>(),
): Promise<string[]> {
  const real = await realpath(folder);
  if (seen.has(real)) return [];
  seen.add(real);
  onFolder?.(folder);
  const files: string[] = [];
  for (const name of (await readdir(folder)).sort()) {
    if (name.startsWith('.') || name === 'node_modules') continue;
    const path = join(folder, name);
    if ((await stat(path).catch(() => undefined))?.isDirectory())
      files.push(...(await listFiles(path, pattern, onFolder, seen)));
    else if (pattern.test(name)) files.push(path);
  }
  return files;
}
