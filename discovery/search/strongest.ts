/** The indexes of the `count` highest scores above `floor`, best first. */
export function strongest(scores: Float32Array, count: number, floor = 0): number[] {
  const top: number[] = [];
  let least = floor;
  for (let index = 0; index < scores.length; index++) {
    const score = scores[index] as number;
    if (score <= least) continue;
    let place = Math.min(top.length, count - 1);
    for (; place > 0 && (scores[top[place - 1] as number] as number) < score; place--)
      top[place] = top[place - 1] as number;
    top[place] = index;
    if (top.length === count) least = scores[top[count - 1] as number] as number;
  }
  return top;
}
