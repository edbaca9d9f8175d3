import {
  type ASTNode,
  type ASTVisitor,
  type DocumentNode,
  type FragmentDefinitionNode,
  GraphQLError,
  type GraphQLSchema,
  Kind,
  KnownDirectivesRule,
  KnownTypeNamesRule,
  type OperationDefinitionNode,
  specifiedRules,
  TypeInfo,
  UniqueDirectivesPerLocationRule,
  ValidationContext,
} from 'graphql';
import { addToGroup } from '../../core/add-to-group.js';
import { walk, walkWithTypes } from './walk.js';

type Check = (node: ASTNode, key: undefined, parent: ASTNode | undefined, path: [], ancestors: ASTNode[]) => unknown;

type Handler = Check | { enter?: Check; leave?: Check };

interface Step {
  /** The rule's place in the list. */
  rule: number;
  check: Check;
}

const ANY_KIND = '*';
// That one lists every type of the graph for each operation.
const RULES = [...specifiedRules.filter((rule) => rule !== KnownTypeNamesRule), knownTypesRule];

// These take the longest to set up, and most operations have no directive.
const WITHOUT_DIRECTIVES = RULES.filter(
  (rule) => rule !== KnownDirectivesRule && rule !== UniqueDirectivesPerLocationRule,
);

function knownTypesRule(context: ValidationContext): ASTVisitor {
  return {
    NamedType({ name }) {
      if (!context.getSchema().getType(name.value)) context.reportError(new GraphQLError('Unknown type.'));
    },
  };
}

type Usages = ReturnType<ValidationContext['getVariableUsages']>;

/** The original finds variables with `visit`, which is a quarter of what validating a small operation costs. */
class Context extends ValidationContext {
  override getVariableUsages(owner: OperationDefinitionNode | FragmentDefinitionNode): Usages {
    const usages: Usages[number][] = [];
    const typeInfo = new TypeInfo(this.getSchema());
    walkWithTypes(owner, typeInfo, {
      enter(node) {
        if (node.kind !== Kind.VARIABLE) return node.kind !== Kind.VARIABLE_DEFINITION;
        const [type, parentType] = [typeInfo.getInputType(), typeInfo.getParentInputType()];
        return usages.push({ node, type, parentType, defaultValue: typeInfo.getDefaultValue() });
      },
    });
    return usages;
  }
}

/**
 * Whether `validate` would find nothing. It runs the same rules, but asks each only about the kinds of node that it
 * names, where `validate` spends most of its time on asking every rule about every kind.
 */
export function isValid(document: DocumentNode, schema: GraphQLSchema): boolean {
  let hasFault = false;
  const typeInfo = new TypeInfo(schema);
  const context = new Context(schema, document, typeInfo, () => {
    hasFault = true;
  });
  const entering = new Map<string, Step[]>();
  const leaving = new Map<string, Step[]>();
  for (const [rule, create] of (hasDirective(document) ? RULES : WITHOUT_DIRECTIVES).entries()) {
    const visitor = create(context) as Record<string, Handler>;
    const isForAnyNode = 'enter' in visitor || 'leave' in visitor;
    for (const kind of isForAnyNode ? [ANY_KIND] : Object.keys(visitor)) {
      const handler = (isForAnyNode ? visitor : visitor[kind]) as Handler;
      const { enter, leave } = typeof handler === 'function' ? { enter: handler, leave: undefined } : handler;
      if (enter) addToGroup(entering, kind, { rule, check: enter });
      if (leave) addToGroup(leaving, kind, { rule, check: leave });
    }
  }

  const ancestors: ASTNode[] = [];
  // For each rule, the node whose children it has declined.
  const declined = new Map<number, ASTNode>();
  function run(steps: Step[] | undefined, node: ASTNode): void {
    if (!steps) return;
    for (const { rule, check } of steps) {
      if (hasFault || declined.has(rule)) continue;
      if (check(node, undefined, ancestors.at(-1), [], ancestors) === false) declined.set(rule, node);
    }
  }
  walkWithTypes(document, typeInfo, {
    enter(node) {
      run(entering.get(ANY_KIND), node);
      run(entering.get(node.kind), node);
      ancestors.push(node);
      return !hasFault;
    },
    leave(node) {
      ancestors.pop();
      run(leaving.get(ANY_KIND), node);
      run(leaving.get(node.kind), node);
      if (declined.size > 0) for (const [rule, at] of declined) if (at === node) declined.delete(rule);
    },
  });
  return !hasFault;
}

function hasDirective(document: DocumentNode): boolean {
  let isFound = false;
  walk(document, {
    enter({ kind }) {
      isFound ||= kind === Kind.DIRECTIVE;
    },
  });
  return isFound;
}
