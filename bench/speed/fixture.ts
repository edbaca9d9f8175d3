// Three small REST APIs, and the three operations that every server under test runs on them.

const text = { type: 'string' };
const SHAPES = {
  Product: {
    id: text,
    name: text,
    description: text,
    category: text,
    price: { type: 'number' },
    stock: { type: 'integer' },
  },
  Order: { id: text, productId: text, userId: text, quantity: { type: 'integer' } },
  User: { id: text, name: text, email: text },
};

function documentOf(type: keyof typeof SHAPES): object {
  const item = { $ref: `#/components/schemas/${type}` };
  const get = (operationId: string, parameters: object[], schema: object): object => ({
    get: {
      operationId,
      parameters,
      responses: { 200: { description: 'ok', content: { 'application/json': { schema } } } },
    },
  });
  const path = `/${type.toLowerCase()}s`;
  return {
    openapi: '3.0.3',
    info: { title: type, version: '1' },
    paths: {
      [path]: get(
        `list${type}s`,
        ['offset', 'size'].map((name) => ({ name, in: 'query', schema: { type: 'integer' } })),
        { type: 'array', items: item },
      ),
      [`${path}/{id}`]: get(`get${type}`, [{ name: 'id', in: 'path', required: true, schema: text }], item),
    },
    components: { schemas: { [type]: { type: 'object', properties: SHAPES[type] } } },
  };
}

export const DOCUMENTS = { catalog: documentOf('Product'), orders: documentOf('Order'), users: documentOf('User') };

const PRODUCT = 'id name description category price stock';
export const OPERATIONS = {
  One: `query One($id: String!) { getProduct(id: $id) { ${PRODUCT} } }`,
  List: `query List($offset: Int) { listProducts(offset: $offset) { ${PRODUCT} } }`,
  Join: 'query Join($id: String!) { getOrder(id: $id) { id quantity product { name price } user { name email } } }',
};
export type Workload = keyof typeof OPERATIONS;

/** The arguments change from call to call, so that no two answers in a row are the same. */
export function argumentsFor(workload: Workload, turn: number): object {
  return workload === 'List' ? { offset: (turn % 20) * 50 } : { id: String(turn % 1000) };
}

/** weft.yaml and all that it names. */
export function weftFiles(
  url: string,
  more: { sources?: object; [key: string]: unknown } = {},
): Record<string, unknown> {
  return {
    ...Object.fromEntries(Object.entries(DOCUMENTS).map(([name, document]) => [`${name}.json`, document])),
    'operations/all.graphql': Object.values(OPERATIONS).join('\n'),
    'weft.yaml': {
      ...more,
      sources: {
        ...Object.fromEntries(Object.keys(DOCUMENTS).map((name) => [name, { openapi: `./${name}.json`, url }])),
        ...more.sources,
      },
      links: {
        'Order.product': { field: 'getProduct', args: { id: 'productId' } },
        'Order.user': { field: 'getUser', args: { id: 'userId' } },
      },
    },
  };
}
