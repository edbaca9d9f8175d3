// Shorter values, such as a version number in a header, would blank out ordinary words.
const SHORTEST_SECRET = 5;

/** Blanks out each secret, also without its scheme or cookie name, and as a URL or JSON would spell it. */
export function redact(text: string, secrets: Iterable<string>): string {
  const spellings = [...secrets]
    .flatMap((secret) => [
      secret,
      secret.replace(/^\w+ /, ''),
      ...secret.split(/;\s*/).map((cookie) => cookie.replace(/^[\w.-]+=/, '')),
    ])
    .filter((secret) => secret.length >= SHORTEST_SECRET)
    .flatMap((secret) => {
      const inJson = JSON.stringify(secret).slice(1, -1);
      const inForm = String(new URLSearchParams({ s: secret })).slice(2);
      return [
        secret,
        inJson,
        inJson.replaceAll('/', '\\/'),
        inForm,
        encodeURIComponent(Buffer.from(secret).toString()),
      ];
    })
    .sort((a, b) => b.length - a.length);
  return [...new Set(spellings)].reduce((clean, secret) => clean.replaceAll(secret, '[redacted]'), text);
}
