// Hive Gateway with its defaults, on the supergraph or the REST APIs of a folder. It is JavaScript so that the build does
// not need its packages.
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { createGatewayRuntime } from '@graphql-hive/gateway-runtime';
import { composeSubgraphs } from '@graphql-mesh/fusion-composition';
import * as http from '@graphql-mesh/transport-http';
import * as rest from '@graphql-mesh/transport-rest';
import { loadNonExecutableGraphQLSchemaFromOpenAPI } from '@omnigraph/openapi';
import { parse } from 'graphql';

const [folder] = process.argv.slice(2);
const read = (file) => readFileSync(join(folder, file), 'utf8');

/** As Mesh's guide has it: a subgraph for each document, and `@resolveTo` for each link. */
async function overRest() {
  const subgraphs = [];
  for (const [name, { openapi, url }] of Object.entries(JSON.parse(read('weft.yaml')).sources)) {
    const source = JSON.parse(read(openapi));
    subgraphs.push({ name, schema: await loadNonExecutableGraphQLSchemaFromOpenAPI(name, { source, endpoint: url }) });
  }
  const { supergraphSdl, errors } = composeSubgraphs(subgraphs);
  if (errors?.length) throw errors[0];
  const link = (field, type, source) => `${field}: ${type} @resolveTo(
    sourceName: "${source}", sourceTypeName: "Query", sourceFieldName: "get${type}",
    requiredSelectionSet: "{ ${field}Id }", sourceArgs: { id: "{root.${field}Id}" })`;
  const links = `extend type Order { ${link('product', 'Product', 'catalog')} ${link('user', 'User', 'users')} }`;
  return { supergraph: supergraphSdl, additionalTypeDefs: parse(links) };
}

const isFederated = existsSync(join(folder, 'supergraph.graphql'));
const graph = isFederated ? { supergraph: read('supergraph.graphql') } : await overRest();
const gateway = createGatewayRuntime({ ...graph, transports: { http, rest }, logging: false });
const server = createServer(gateway).listen(0, '127.0.0.1', () =>
  console.log(`listening on http://127.0.0.1:${server.address().port}`),
);
