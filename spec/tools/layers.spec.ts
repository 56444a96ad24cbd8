import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { temporaryDirectory } from '../../tools/process/ownership.js';
import { attempt } from '../../tools/process/run.js';
import { ROOT } from '../support/programs.js';

const BINDINGS = '../../gen-thrift/index.js';
const INTERNALS = [
  '../client/client.js',
  '../facades/mutator.js',
  '../operations/family.js',
  '../backends/backend.js',
  '../types/index.js',
  '../errors/index.js',
  '../model/row.js',
  BINDINGS,
];
const MIRROR = '../backends/mirror/index.js';
const PUBLIC = [
  '../index.js',
  './neighbour.js',
  '../errors/wording.js',
  '../calls/options.js',
  '../cassandra/release.js',
];

const LAYERS = {
  lib: { may: ['./client/client.js'], mayNot: ['../gen-thrift/index.js'] },
  'lib/cli': { may: [...PUBLIC, '../bulk/index.js'], mayNot: [...INTERNALS, '../mapper/index.js'] },
  'lib/cli/commands': {
    may: ['../../index.js', '../output.js', '../../errors/wording.js'],
    mayNot: ['../../model/row.js', '../../pool/node.js'],
  },
  'lib/bulk': { may: PUBLIC, mayNot: [...INTERNALS, '../cli/main.js'] },
  'lib/mapper': { may: PUBLIC, mayNot: [...INTERNALS, '../bulk/index.js'] },
  'lib/recipes': { may: PUBLIC, mayNot: [...INTERNALS, '../mapper/index.js'] },
  'lib/gateway': {
    may: ['../operations/scope.js', '../backends/thrift/schema/definitions.js', BINDINGS],
    mayNot: ['../index.js', '../cli/run.js', '../bulk/index.js', '../backends/cql/index.js', MIRROR, '../pool/node.js'],
  },
  'lib/client': {
    may: ['../facades/mutator.js', '../backends/thrift/index.js'],
    mayNot: ['../index.js', '../bulk/index.js', '../gateway/index.js', BINDINGS],
  },
  'lib/facades': {
    may: ['../backends/backend.js', '../model/row.js'],
    mayNot: ['../client/client.js', '../backends/thrift/index.js', MIRROR, BINDINGS],
  },
  'lib/operations': {
    may: ['../backends/backend.js', '../calls/call.js'],
    mayNot: ['../facades/mutator.js', '../backends/cql/index.js', MIRROR, '../pool/node.js', BINDINGS],
  },
  'lib/backends/thrift': {
    may: [`../${BINDINGS}`, '../../pool/node.js', '../../wire/reader.js', './cql/runner.js'],
    mayNot: ['../../facades/mutator.js', 'teledamus', '../cql/index.js', '../memory/index.js', '../mirror/index.js'],
  },
  'lib/backends/thrift/data': {
    may: ['../cql/runner.js', '../../redaction.js'],
    mayNot: ['../../cql/index.js', '../../memory/index.js', '../../mirror/index.js'],
  },
  'lib/backends': { may: ['./requests.js'], mayNot: ['./thrift/index.js', '../operations/family.js'] },
  'lib/backends/memory': {
    may: ['../name-range.js'],
    mayNot: ['../thrift/index.js', '../cql/index.js', '../mirror/index.js'],
  },
  'lib/backends/mirror': {
    may: ['../backend.js', '../../model/mirror.js'],
    mayNot: ['../thrift/index.js', '../memory/index.js'],
  },
  'lib/backends/cql/protocol': {
    may: ['../../redaction.js', '../../../cassandra/cql-text.js'],
    mayNot: ['../../thrift/cluster/errors.js', '../../memory/index.js'],
  },
  'lib/backends/cql': { may: ['../backend.js', '../../types/index.js'], mayNot: [`../${BINDINGS}`, '../../index.js'] },
  'lib/pool': {
    may: ['../calls/call.js', 'generic-pool'],
    mayNot: ['thrift', '../wire/reader.js', '../backends/thrift/index.js', BINDINGS],
  },
  'gen-thrift': { may: ['../lib/wire/reader.js'], mayNot: ['../lib/pool/node.js', '../lib/index.js'] },
  'lib/wire': { may: ['../errors/index.js', 'thrift'], mayNot: ['../pool/node.js', BINDINGS] },
  'lib/model': {
    may: ['../types/index.js', '../errors/index.js'],
    mayNot: ['../wire/reader.js', '../backends/backend.js'],
  },
  'lib/calls': { may: ['../errors/index.js'], mayNot: ['../pool/node.js'] },
  'lib/cassandra': { may: ['../types/index.js'], mayNot: ['../backends/backend.js', '../index.js'] },
  'lib/bytes': { may: ['../errors/index.js'], mayNot: ['../wire/reader.js'] },
  'lib/types': { may: ['../errors/index.js'], mayNot: ['../facades/mutator.js'] },
  'lib/errors': { may: ['./base.js'], mayNot: ['../pool/node.js'] },
};

describe("the linter's layer rule", () => {
  let diagnostics;

  before(async () => {
    const project = temporaryDirectory('teledamus-layers');
    copyFileSync(join(ROOT, '.oxlintrc.json'), join(project, '.oxlintrc.json'));
    for (const [folder, { may, mayNot }] of Object.entries(LAYERS)) {
      const file = join(project, folder, 'probe.ts');
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(
        file,
        [...may, ...mayNot].map((source, line) => `export { name${line} } from '${source}';\n`).join(''),
      );
    }
    const { stdout } = await attempt(join(ROOT, 'node_modules/.bin/oxlint'), ['--format=json'], { cwd: project });
    diagnostics = JSON.parse(stdout).diagnostics.filter(({ code }) => code === 'eslint(no-restricted-imports)');
  });

  for (const [folder, { may, mayNot }] of Object.entries(LAYERS)) {
    it(`refuses exactly the imports that ${folder} may not make`, () => {
      const found = diagnostics.filter(({ filename }) => filename === `${folder}/probe.ts`);
      const refused = found.map(({ labels }) => [...may, ...mayNot][labels[0].span.line - 1]);
      expect([...new Set(refused)]).to.have.members(mayNot);
    });
  }
});
