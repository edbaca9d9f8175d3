import type { Composed, NamedDefinition } from './composition.js';

// The parts of the link and join specifications that a supergraph with no entity uses, and the planner asks for.
const HEAD = [
  'schema @link(url: "https://specs.apollo.dev/link/v1.0") @link(url: "https://specs.apollo.dev/join/v0.3", for: EXECUTION) { query: Query }',
  'directive @link(url: String, as: String, for: link__Purpose, import: [link__Import]) repeatable on SCHEMA',
  'directive @join__graph(name: String!, url: String!) on ENUM_VALUE',
  'directive @join__type(graph: join__Graph!, key: join__FieldSet, extension: Boolean! = false, resolvable: Boolean! = true, isInterfaceObject: Boolean! = false) repeatable on OBJECT | INTERFACE | UNION | ENUM | INPUT_OBJECT | SCALAR',
  'directive @join__field(graph: join__Graph, requires: join__FieldSet, provides: join__FieldSet, type: String, external: Boolean, override: String, usedOverridden: Boolean) repeatable on FIELD_DEFINITION | INPUT_FIELD_DEFINITION',
  'directive @join__implements(graph: join__Graph!, interface: String!) repeatable on OBJECT | INTERFACE',
  'directive @join__unionMember(graph: join__Graph!, member: String!) repeatable on UNION',
  'directive @join__enumValue(graph: join__Graph!) repeatable on ENUM_VALUE',
  'scalar join__FieldSet',
  'scalar link__Import',
  'enum link__Purpose { SECURITY EXECUTION }',
];

/** Stands for Apollo's output when every source is set aside. */
export const NOTHING_COMPOSED: Composed = {
  supergraph: HEAD.map((sdl): NamedDefinition => ['', sdl]),
  api: [],
  directives: [],
  guards: [],
  federation: {
    inaccessible: [],
    // SDL cannot be empty.
    hierarchy: 'scalar _Hierarchy',
    fieldSetFields: [],
    fieldSetTypes: {},
    requirements: {},
    contextual: [],
    overrideLabels: [],
    overridden: {},
  },
};
