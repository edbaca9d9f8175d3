import { type DefinitionNode, type FieldDefinitionNode, print } from 'graphql';
import { namedType } from '../../core/named-type.js';
import { type Draft, federationName, fieldNodesOf, parseDefinitions } from './draft.js';
import type { KeyStep } from './follow-path.js';
import type { ResolvedLink } from './resolve-link.js';

/**
 * Says the links in Federation's terms. A link is a field of the subgraph that it leads to. That subgraph gets a stub
 * of the parent type, with the fields that its links read as one key; the parent's subgraph only offers those fields.
 */
export function attachLinks(links: ResolvedLink[], drafts: Draft[]): void {
  for (const target of drafts) {
    const incoming = links.filter(({ link }) => link.source === target.name);
    const stubs = new Map<string, Map<string, FieldDefinitionNode>>();
    const extensions: string[] = [];
    for (const type of new Set(incoming.map(({ link }) => link.type))) {
      const own = incoming.filter(({ link }) => link.type === type);
      const fields = own.map(({ definition }) => print(definition)).join('\n');
      if (target.types.has(type)) {
        extensions.push(`extend type ${type} { ${fields} }`);
        continue;
      }
      const paths = own.flatMap(({ keyPaths }) => keyPaths);
      for (const step of paths.flat().filter((step) => !target.types.has(step.type))) {
        stubs.set(step.type, (stubs.get(step.type) ?? new Map()).set(step.field.name.value, step.field));
      }
      const key = [...new Set(paths.map(fieldSet))].join(' ') || '__typename';
      extensions.push(
        `${stubs.has(type) ? 'extend ' : ''}type ${type} @${federationName(target, 'key')}(fields: "${key}") { ${fields} }`,
      );
      for (const path of paths) offerKey(path, drafts);
    }
    const stubTypes = [...stubs].map(
      ([type, fields]) =>
        `type ${type} { ${[...fields].map(([name, field]) => `${name}: ${print(field.type)}`).join(' ')} }`,
    );
    const leafTypes = new Set(
      [...stubs.values()].flatMap((fields) => [...fields.values()].map((field) => namedType(field.type))),
    );
    const borrowed = [...leafTypes]
      .filter((type) => !stubs.has(type) && !target.types.has(type))
      .flatMap((type) => leafDefinition(type, drafts));
    if (extensions.length > 0)
      target.definitions.push(...parseDefinitions([...stubTypes, ...extensions].join('\n')), ...borrowed);
  }
}

function fieldSet(steps: KeyStep[]): string {
  return steps.map(({ field }) => field.name.value).reduceRight((inner, name) => `${name} { ${inner} }`);
}

/** Federation lets two subgraphs have one field only if both share it, which an unresolvable key does in any version. */
function offerKey(path: KeyStep[], drafts: Draft[]): void {
  for (const [index, { type }] of path.entries()) {
    const rest = path.slice(index);
    const hasAll = (draft: Draft): boolean =>
      rest.every((step) => fieldNodesOf(draft, step.type).some(({ name }) => name.value === step.field.name.value));
    for (const draft of drafts.filter(hasAll)) {
      draft.definitions.push(
        ...parseDefinitions(
          `extend type ${type} @${federationName(draft, 'key')}(fields: "${fieldSet(rest)}", resolvable: false)`,
        ),
      );
    }
  }
}

function leafDefinition(type: string, drafts: Draft[]): DefinitionNode[] {
  const definition = drafts.find((draft) => draft.types.has(type))?.types.get(type)?.[0];
  if (!definition) return [];
  const values = 'values' in definition ? definition.values?.map(({ name }) => name.value) : undefined;
  return [...parseDefinitions(values ? `enum ${type} { ${values.join(' ')} }` : `scalar ${type}`)];
}
