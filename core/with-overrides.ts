/** `{ ...base, ...overrides }`. On Node 20 that takes over ten times as long when it adds a key, so a call's path uses this. */
export function withOverrides<Base extends object>(base: Base, overrides: Partial<Base>): Base {
  return Object.assign({}, base, overrides);
}
