export interface UpstreamResponse {
  status: number;
  headers: Record<string, string | string[] | undefined>;
  /** Decompressed. */
  body: Buffer;
  /** The body, decoded by its declared charset. */
  text(): string;
}
