export const VARIABLE = /\{([^{}]+)\}/g;

/** Takes a document's path apart. A fragment only tells two entries of one path apart, and is never sent. */
export function splitTemplate(template: string): { path: string; query: string[] } {
  const [, path = '', query = ''] = /^([^?#]*)(?:\?([^#]*))?/.exec(template.replace(/\{[?&][^{}]*\}/g, '')) ?? [];
  return { path: path === '' || path.startsWith('/') ? path : `/${path}`, query: query.split('&').filter(Boolean) };
}

/** The parameter that a variable stands for: some documents write `{+name}`, `{name*}` or `{name:regex}`. */
export function keyOfVariable(variable: string): string {
  return variable.replace(/^[+*]+|[+*]+$|[:=].*/g, '').trim() || variable;
}

export function keysIn(template: string): string[] {
  return [...template.matchAll(VARIABLE)].map(([, variable]) => keyOfVariable(variable as string));
}
