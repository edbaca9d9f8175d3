import type { ShapeOf } from './read-shapes.js';
import type { ObjectShape, Variants } from './shape.js';

export interface UnionMembers {
  tag?: string;
  members: { object: ObjectShape; tags: string[] }[];
}

/** The members of a union, when they have names and can be told apart. Otherwise one merged type serves better. */
export function unionMembers({ members, discriminator }: Variants, shapeOf: ShapeOf): UnionMembers | undefined {
  if (!members.every((member) => member.component && !member.variants)) return undefined;
  const valuesOf = (member: ObjectShape, key: string): string[] =>
    shapeOf(member.properties.get(key)).values?.map(String) ?? [];
  const tellsApart = (key: string): boolean => {
    const values = members.map((member) => valuesOf(member, key));
    return values.every((list) => list.length > 0) && new Set(values.flat()).size === values.flat().length;
  };
  const hasDistinctProperty = (member: ObjectShape): boolean =>
    [...member.properties.keys()].some((key) =>
      members.every((other) => other === member || !other.properties.has(key)),
    );

  const tag = discriminator?.property ?? [...(members[0]?.properties.keys() ?? [])].find(tellsApart);
  if (tag === undefined) {
    return members.every(hasDistinctProperty)
      ? { members: members.map((object) => ({ object, tags: [] })) }
      : undefined;
  }
  const hasDistinctValues = tellsApart(tag);
  return {
    tag,
    members: members.map((object) => {
      const mapped = discriminator?.mapping.filter(([, schema]) => schema === object.component?.schema) ?? [];
      const unmapped = hasDistinctValues ? valuesOf(object, tag) : [object.component?.name ?? ''];
      return { object, tags: mapped.length > 0 ? mapped.map(([value]) => value) : unmapped };
    }),
  };
}
