import {
  type ASTNode,
  buildASTSchema,
  type DefinitionNode,
  type DocumentNode,
  type FieldDefinitionNode,
  type InputValueDefinitionNode,
  isTypeDefinitionNode,
  Kind,
  specifiedScalarTypes,
  type TypeNode,
  validateSchema,
  visit,
} from 'graphql';
import { namedType } from './named-type.js';

const INPUT_KINDS = [Kind.SCALAR_TYPE_DEFINITION, Kind.ENUM_TYPE_DEFINITION, Kind.INPUT_OBJECT_TYPE_DEFINITION];
const OUTPUT_KINDS = [
  Kind.SCALAR_TYPE_DEFINITION,
  Kind.ENUM_TYPE_DEFINITION,
  Kind.OBJECT_TYPE_DEFINITION,
  Kind.INTERFACE_TYPE_DEFINITION,
  Kind.UNION_TYPE_DEFINITION,
];

type Warn = (message: string) => void;

/** Takes out each part of a tidied schema that GraphQL forbids, and then whatever cannot do without that part. */
export function dropFlaws(document: DocumentNode, warn: Warn): DocumentNode {
  let current = document;
  for (;;) {
    let hasChanged = false;
    const note: Warn = (message) => {
      hasChanged = true;
      warn(message);
    };
    current = dropUnusable(current, note);
    // Only a schema whose every reference holds can be built.
    if (!hasChanged) current = dropFalseInterfaces(current, note);
    if (!hasChanged) return current;
  }
}

function dropUnusable(document: DocumentNode, warn: Warn): DocumentNode {
  const kinds = new Map<string, Kind>(specifiedScalarTypes.map(({ name }) => [name, Kind.SCALAR_TYPE_DEFINITION]));
  for (const { name, kind } of document.definitions.filter(isTypeDefinitionNode)) kinds.set(name.value, kind);
  const isOf = (type: TypeNode, allowed: Kind[]): boolean => allowed.includes(kinds.get(namedType(type)) as Kind);
  const blocks = (input: InputValueDefinitionNode): boolean =>
    !isOf(input.type, INPUT_KINDS) && input.type.kind === Kind.NON_NULL_TYPE && !input.defaultValue;

  function keep(isSound: boolean, what: string, why: string): boolean {
    if (!isSound) warn(`${what} is left out: ${why}.`);
    return isSound;
  }

  function soundInputs(owner: string, inputs: readonly InputValueDefinitionNode[] = []): InputValueDefinitionNode[] {
    return inputs.filter(({ name, type }, index) => {
      const what = `${owner}.${name.value}`;
      const isFirst = inputs.findIndex((other) => other.name.value === name.value) === index;
      return (
        keep(isFirst, `A second ${what}`, 'it is defined twice') &&
        keep(!name.value.startsWith('__'), what, 'its name is reserved') &&
        keep(isOf(type, INPUT_KINDS), what, `there is no input type ${namedType(type)}`)
      );
    });
  }

  function soundFields(owner: string, fields: readonly FieldDefinitionNode[] = []): FieldDefinitionNode[] {
    return fields.flatMap((field) => {
      const what = `${owner}.${field.name.value}`;
      const isSound =
        keep(isOf(field.type, OUTPUT_KINDS), what, `there is no output type ${namedType(field.type)}`) &&
        keep(!field.arguments?.some(blocks), what, 'the type of a required argument is missing');
      return isSound ? { ...field, arguments: soundInputs(what, field.arguments) } : [];
    });
  }

  function sound(node: DefinitionNode): DefinitionNode | [] {
    const name = 'name' in node ? (node.name?.value ?? '') : '';
    const hasAny = (members: readonly unknown[] = []): boolean => keep(members.length > 0, name, 'it is empty');
    switch (node.kind) {
      case Kind.OBJECT_TYPE_DEFINITION:
      case Kind.INTERFACE_TYPE_DEFINITION: {
        if (!hasAny(node.fields)) return [];
        const interfaces = node.interfaces?.filter((type) =>
          keep(
            isOf(type, [Kind.INTERFACE_TYPE_DEFINITION]),
            `"${name} implements ${namedType(type)}"`,
            'there is no such interface',
          ),
        );
        return { ...node, interfaces, fields: soundFields(name, node.fields) };
      }
      case Kind.INPUT_OBJECT_TYPE_DEFINITION: {
        const isSound =
          hasAny(node.fields) && keep(!node.fields?.some(blocks), name, 'the type of a required field is missing');
        return isSound ? { ...node, fields: soundInputs(name, node.fields) } : [];
      }
      case Kind.UNION_TYPE_DEFINITION: {
        const types = node.types?.filter((type) =>
          keep(
            isOf(type, [Kind.OBJECT_TYPE_DEFINITION]),
            `${namedType(type)} in ${name}`,
            'there is no such object type',
          ),
        );
        return hasAny(node.types) ? { ...node, types } : [];
      }
      case Kind.ENUM_TYPE_DEFINITION: {
        const values = node.values?.filter((value) =>
          keep(!value.name.value.startsWith('__'), `${name}.${value.name.value}`, 'its name is reserved'),
        );
        return hasAny(node.values) ? { ...node, values } : [];
      }
      case Kind.DIRECTIVE_DEFINITION: {
        const isSound = keep(!node.arguments?.some(blocks), `@${name}`, 'the type of a required argument is missing');
        return isSound ? { ...node, arguments: soundInputs(`@${name}`, node.arguments) } : [];
      }
      case Kind.SCHEMA_DEFINITION: {
        const operationTypes = node.operationTypes.filter(({ operation, type }) =>
          keep(
            isOf(type, [Kind.OBJECT_TYPE_DEFINITION]),
            `The ${operation} root`,
            `there is no object type ${namedType(type)}`,
          ),
        );
        return { ...node, operationTypes };
      }
      default:
        return node;
    }
  }

  return { ...document, definitions: document.definitions.flatMap(sound) };
}

/** A type that does not fit an interface keeps its fields, and no longer claims that interface. */
function dropFalseInterfaces(document: DocumentNode, warn: Warn): DocumentNode {
  const implementers = document.definitions.filter((node) => 'interfaces' in node && node.interfaces?.length);
  if (implementers.length === 0) return document;
  const errors = validateSchema(buildASTSchema(document, { assumeValidSDL: true }));
  if (errors.length === 0) return document;
  const flawed = new Map<ASTNode, string>();
  const owners = ownersOfNodes(document);
  for (const { message, nodes = [] } of errors) {
    // An error about an implementation points into both the interface and the type.
    const involved = nodes.flatMap((node) => owners.get(node) ?? []);
    for (const type of involved) {
      const claims = 'interfaces' in type ? (type.interfaces ?? []) : [];
      const isAccused = (claim: (typeof claims)[number]): boolean =>
        nodes.includes(claim) || involved.some((other) => 'name' in other && other.name?.value === claim.name.value);
      const accused = claims.filter(isAccused);
      for (const claim of accused)
        flawed.set(claim, `The interface ${claim.name.value} is left out of a type: ${message}`);
    }
  }
  for (const message of flawed.values()) warn(message);
  return flawed.size > 0 ? visit(document, { NamedType: (node) => (flawed.has(node) ? null : undefined) }) : document;
}

function ownersOfNodes({ definitions }: DocumentNode): Map<ASTNode, DefinitionNode> {
  const owners = new Map<ASTNode, DefinitionNode>();
  for (const definition of definitions) visit(definition, { enter: (node) => void owners.set(node, definition) });
  return owners;
}
