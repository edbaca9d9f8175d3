/** A media type without its parameters. */
export function essenceOf(mediaType: string): string {
  return (mediaType.split(';', 1)[0] as string).trim().toLowerCase();
}

export function isJsonType(mediaType: string): boolean {
  return /[/+](x-)?json$|\/x-amz-json/.test(essenceOf(mediaType));
}

export function isTextType(mediaType: string): boolean {
  return /^text\/|[/+.-](xml|yaml|toml|csv|sql|graphql|javascript|jwt|ndjson|jsonl|jsonlines|json-seq|urlencoded)$/.test(
    essenceOf(mediaType),
  );
}
