import { Kind, print, type TypeDefinitionNode, type TypeNode } from 'graphql';
import type { Member, Parts } from './map-definition.js';

const KEYWORDS = {
  [Kind.SCALAR_TYPE_DEFINITION]: 'scalar',
  [Kind.OBJECT_TYPE_DEFINITION]: 'type',
  [Kind.INTERFACE_TYPE_DEFINITION]: 'interface',
  [Kind.UNION_TYPE_DEFINITION]: 'union',
  [Kind.ENUM_TYPE_DEFINITION]: 'enum',
  [Kind.INPUT_OBJECT_TYPE_DEFINITION]: 'input',
};

export interface Printing {
  describes?: boolean;
  /** Further directives as text, for the type and for each of its members. */
  onType?: string;
  onMember?(member: Member): string;
}

/** SDL for a parser and not for people, at a tenth of the cost of graphql-js's `print`. */
export function printType(node: TypeDefinitionNode, { describes, onType = '', onMember }: Printing): string {
  const descriptionOf = ({ description }: TypeDefinitionNode | Member): string =>
    describes && description ? `${JSON.stringify(description.value.trim())} ` : '';
  const directivesOf = ({ directives = [] }: Parts): string => directives.map((each) => ` ${print(each)}`).join('');

  function printMember(member: Member): string {
    const { arguments: args, type } = member as Parts;
    const list = args?.length ? `(${args.map(printMember).join(' ')})` : '';
    const fallback = 'defaultValue' in member && member.defaultValue ? ` = ${print(member.defaultValue)}` : '';
    return `${descriptionOf(member)}${member.name.value}${list}${type ? `: ${printReference(type)}` : ''}${fallback}${directivesOf(member)}`;
  }

  const { interfaces, types, fields, values } = node as Parts;
  const members: readonly Member[] = fields ?? values ?? [];
  const implemented = interfaces?.length ? ` implements ${interfaces.map(printReference).join(' & ')}` : '';
  const head = `${descriptionOf(node)}${KEYWORDS[node.kind]} ${node.name.value}${implemented}${directivesOf(node)}${onType}`;
  if (types?.length) return `${head} = ${types.map(printReference).join(' | ')}`;
  if (members.length === 0) return head;
  return `${head} { ${members.map((member) => printMember(member) + (onMember?.(member) ?? '')).join(' ')} }`;
}

function printReference(type: TypeNode): string {
  if (type.kind === Kind.NAMED_TYPE) return type.name.value;
  return type.kind === Kind.LIST_TYPE ? `[${printReference(type.type)}]` : `${printReference(type.type)}!`;
}
