import { create, toBinary } from '@bufbuild/protobuf';
import { FileDescriptorProtoSchema } from '@bufbuild/protobuf/wkt';
import { expect, test } from 'vitest';
import { grpcBackend } from '../../support/grpc.js';
import { start, textOf } from '../../support/harness.js';

const FILES = {
  'lab.proto': `syntax = "proto3"; package lab;
    import "google/protobuf/any.proto"; import "google/protobuf/struct.proto"; import "google/protobuf/wrappers.proto";
    service Lab { rpc GetEcho(Sample) returns (Sample); rpc GetRoot(google.protobuf.DoubleValue) returns (Sample); }
    enum State {
      // Nobody has looked.
      NEW = 0;
      DONE = 1; // It was measured.
    }
    message Sample {
      double wide = 1; float narrow = 2; google.protobuf.DoubleValue maybe = 3; repeated float many = 4; int64 id = 5;
      google.protobuf.Struct extra = 6; map<string, google.protobuf.Value> by_name = 7; repeated Sample parts = 8;
      google.protobuf.Any any = 9; State state = 10;
    }`,
};

async function lab(config = {}) {
  const seen: any[] = [];
  const { url } = await grpcBackend(FILES, 'lab.Lab', {
    GetEcho(call, done) {
      seen.push(call.request);
      done(null, call.request);
    },
    GetRoot: ({ request }, done) => done(null, { wide: Math.sqrt(request.value) }),
  });
  return { seen, ...(await start({ sources: { api: { grpc: url, proto: './lab.proto' } }, ...config }, FILES)) };
}

test('a float may be NaN or infinite, as a literal, in a variable and through a link', async () => {
  const { execute, seen } = await lab({ links: { 'Sample.root': { field: 'GetRoot', args: { input: 'wide' } } } });
  const input = { wide: 'NaN', narrow: 'Infinity', maybe: '-Infinity', many: [1.5, 'NaN'] };
  const selection = '{ wide narrow maybe many }';
  const literal = '{ wide: "NaN", narrow: "Infinity", maybe: "-Infinity", many: [1.5, "NaN"] }';
  expect(await execute(`{ GetEcho(input: ${literal}) ${selection} }`)).toEqual({ data: { GetEcho: input } });
  expect(await execute(`query($input: Sample_Input) { GetEcho(input: $input) ${selection} }`, { input })).toEqual({
    data: { GetEcho: input },
  });
  expect(seen[0]).toMatchObject({ wide: Number.NaN, narrow: Infinity, maybe: { value: -Infinity } });
  expect(await execute('{ GetEcho(input: { wide: 9 }) { root { wide } } }')).toEqual({
    data: { GetEcho: { root: { wide: 3 } } },
  });
  expect((await execute('{ GetEcho(input: { wide: "much" }) { wide } }')).errors[0].message).toContain('does not fit');
});

test.each([
  'extra: { a: [N] }',
  'byName: { a: N }',
  'parts: [{ extra: { a: N } }]',
  'any: """{ "@type": "type.googleapis.com/lab.Sample", "extra": { "a": N } }"""',
  'any: """{ "@type": "type.googleapis.com/google.protobuf.Value", "value": N }"""',
])('a long integer in %s is sent as a number, or refused', async (member) => {
  const { weft, seen } = await lab();
  const send = async (digits) => {
    const input = `{ id: 9007199254740993, ${member.replace(/\bN\b/, digits)} }`;
    const query = `{ GetEcho(input: ${input}) { id extra byName parts { extra } any } }`;
    return textOf(await weft.call('execute', { query }));
  };
  expect(await send('9007199254740993')).toContain('cannot hold 9007199254740993');
  expect(seen).toEqual([]);
  expect(await send('9007199254740994')).toMatch(/"9007199254740993".*[^"]9007199254740994[^"]/);
});

test("an enum's values are shown on a result, with their comments", async () => {
  const { weft } = await lab();
  expect(textOf(await weft.call('introspect', { names: ['Sample'] }))).toContain(
    'state: String # NEW: Nobody has looked. DONE: It was measured. "NEW"|"DONE"',
  );
});

test('reflection gives the comments of enums, where it carries them', async () => {
  const value = [{ name: 'NEW', number: 0 }];
  const field = ['.lab.State', '.lab.Sample.Grade'].map((typeName, index) => ({
    name: `f${index}`,
    number: index + 1,
    type: 14,
    typeName,
  }));
  const comments = { '5,0': 'A state.', '5,0,2,0': 'Untouched.', '4,0,4,0,2,0': 'Ungraded.' };
  const file = create(FileDescriptorProtoSchema, {
    name: 'lab.proto',
    package: 'lab',
    syntax: 'proto3',
    enumType: [{ name: 'State', value }],
    messageType: [{ name: 'Sample', field, enumType: [{ name: 'Grade', value }] }],
    service: [{ name: 'Lab', method: [{ name: 'Get', inputType: '.lab.Sample', outputType: '.lab.Sample' }] }],
    sourceCodeInfo: {
      location: Object.entries(comments).map(([path, text]) => ({
        path: path.split(',').map(Number),
        leadingComments: text,
      })),
    },
  });
  const reflection = `syntax = "proto3"; package grpc.reflection.v1;
    service ServerReflection { rpc ServerReflectionInfo(stream Question) returns (stream Answer); }
    message Question { string list_services = 7; }
    message Answer { Files files = 4; Services services = 6; }
    message Files { repeated bytes file = 1; } message Services { repeated Service service = 1; } message Service { string name = 1; }`;
  const answerTo = ({ listServices }) =>
    listServices === undefined
      ? { files: { file: [toBinary(FileDescriptorProtoSchema, file)] } }
      : { services: { service: [{ name: 'lab.Lab' }] } };
  const ServerReflectionInfo = (call) =>
    call.on('data', (question) => call.write(answerTo(question))).on('end', () => call.end());
  const { url } = await grpcBackend(
    { 'reflection.proto': reflection },
    'grpc.reflection.v1.ServerReflection',
    { ServerReflectionInfo },
    { reflects: false },
  );
  const { weft } = await start({ sources: { api: { grpc: url } } });
  expect(textOf(await weft.call('introspect', { names: ['Sample'] }))).toMatch(
    /f0: String # A state\. NEW: Untouched\.[\s\S]*f1: String # NEW: Ungraded\./,
  );
});

test.each([{}, { proto: './old.proto' }])(
  'an unset proto2 field is null, and says what that means (%j)',
  async (from) => {
    const files = {
      'old.proto': `syntax = "proto2"; package old; service Old { rpc Get(Page) returns (Page); }
      message Page { optional int32 size = 1 [default = 25]; optional int32 from = 2; }`,
    };
    const { url } = await grpcBackend(files, 'old.Old', { Get: ({ request }, done) => done(null, request) });
    const { weft, execute } = await start({ sources: { api: { grpc: url, ...from } } }, files);
    expect(await execute('{ Get { size from } }')).toEqual({ data: { Get: { size: null, from: null } } });
    expect(await execute('{ Get(input: { size: 0 }) { size } }')).toEqual({ data: { Get: { size: 0 } } });
    expect(textOf(await weft.call('introspect', { names: ['Page'] }))).toContain(
      'size: Int # Unset means 25.\n from: Int\n',
    );
  },
);
