const STRING_OR_PUNCTUATION = /"(?:[^"\\]|\\.)*"|\{\}|\[\]|[{}[\],:]/g;

/** Compact JSON with line breaks, or undefined for other text. Parsing and printing it would round long numbers. */
export function indentJson(text: string): string | undefined {
  try {
    JSON.parse(text);
  } catch {
    return undefined;
  }
  let depth = 0;
  const line = (step: number): string => {
    depth += step;
    return `\n${'  '.repeat(depth)}`;
  };
  return text.replace(STRING_OR_PUNCTUATION, (token) => {
    if (token === '{' || token === '[') return token + line(1);
    if (token === '}' || token === ']') return line(-1) + token;
    if (token === ',') return token + line(0);
    return token === ':' ? ': ' : token;
  });
}
