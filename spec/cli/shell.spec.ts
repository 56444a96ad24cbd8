import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { connect, defineFamily, types } from 'teledamus';
import { own, temporaryDirectory } from '../../tools/process/ownership.js';
import { ONE } from '../bulk/support.js';
import { newStore, useGateways } from '../gateway/support.js';
import { until } from '../support/outcomes.js';
import { ROOT, TYPESCRIPT } from '../support/programs.js';

/** Makes the command take its pipes for a terminal. */
const AS_TERMINAL = ['--import', 'data:text/javascript,process.stdin.isTTY=true'];

// The REPL takes over a process's globals and its handling of errors, so it runs in one of its own.
describe('the shell', () => {
  const { start } = useGateways('describe');
  let url: string;
  before(async () => {
    const store = `${newStore()}/Shop`;
    const db = await connect(store);
    const { utf8 } = types;
    for (const name of ['Users', 'Map', 'events'])
      await db.schema.createFamily(defineFamily(name, { key: utf8, name: utf8 }));
    await db.columnFamily('Users', ONE).insert('odd', { 'a\u001b[2J\u202e': '"\\u009b\\u202e"' });
    await db.close();
    url = `thrift://ann:s3cret@${(await start(store)).address}/Shop`;
  });

  function startShell(nodeArgs: string[] = [], env = {}) {
    const args = [...nodeArgs, ...TYPESCRIPT, 'lib/cli/bin.ts', 'shell', url, '--assume', 'value=json'];
    const child = spawn(process.execPath, args, { cwd: ROOT, env: { ...process.env, TERM: 'xterm', ...env } });
    own(child);
    const shell = { child, stdout: '', stderr: '', ended: once(child, 'close').then(([status]) => status) };
    child.stdout.on('data', (text) => (shell.stdout += text));
    child.stderr.on('data', (text) => (shell.stderr += text));
    return shell;
  }

  async function pipe(...lines: string[]) {
    const shell = startShell();
    shell.child.stdin.end(lines.join('\r\n'));
    return { status: await shell.ended, stdout: shell.stdout, stderr: shell.stderr };
  }

  it('runs piped lines in turn, with the families at hand', async () => {
    const { status, stdout, stderr } = await pipe(
      "await Users.insert('ann', {",
      '  likes: [1, 2] })',
      '',
      "const row = await Users.get('ann')",
      "row.get('likes')",
      '[db.keyspaceName, types.long.cql, families.Map.name, events.name, new Map().size]',
      "await Users.getCount('ann')",
    );
    expect(stdout, stderr).to.equal("[ 1, 2 ]\n[ 'Shop', 'bigint', 'Map', 'events', 0 ]\n1\n");
    expect(status).to.equal(0);
  });

  it('escapes stored text, and tells of an error by its status', async () => {
    const { status, stdout } = await pipe(
      "const odd = await Users.get('odd'); odd",
      'throw new Error([...odd][0].name)',
      "await db.columnFamily('None').get('k', { consistency: 'ONE' })",
      '"goes on"',
      '.exit',
      '"too late"',
    );
    expect(stdout)
      .to.include('\\u202e')
      .and.include('UnknownFamilyError')
      .and.include('goes on')
      .and.not.include('too late');
    expect(stdout.replaceAll('\n', '')).not.to.match(/[\p{Cc}\p{Cf}]/u);
    expect(status).to.equal(2);
  });

  it('refuses input that ends within a statement', async () => {
    const { status, stderr } = await pipe('await Users.insert("k", {');
    expect([status, stderr.includes('ends within a statement')]).to.eql([2, true]);
  });

  it('ends although a timer is left, and counts the failure of a call that was not awaited', async () => {
    const { status, stdout } = await pipe('void setInterval(() => {}, 1000)', "void Users.insert('', { a: 1 })");
    expect([status, stdout.includes('InvalidArgumentError')]).to.eql([2, true]);
  });

  it('refuses a line that continues a statement that has run', async () => {
    const { status, stdout, stderr } = await pipe('([7]', '  .length)', 'await Users', "  .removeRow('odd')");
    expect([status, stdout.split('\n')[0]]).to.eql([2, '1']);
    expect(stderr).to.include('removeRow').and.include('has already run');
  });

  it('ends on a signal while it awaits', async () => {
    const shell = startShell();
    shell.child.stdin.write('console.log("waiting"); await new Promise(() => {})\n');
    await until('it waits', () => shell.stdout.includes('waiting'));
    shell.child.kill('SIGTERM');
    expect(await shell.ended).to.equal(143);
  });

  it('completes on a terminal, and keeps a history without passwords', async () => {
    const XDG_STATE_HOME = temporaryDirectory('teledamus-state');
    const shell = startShell(AS_TERMINAL, { XDG_STATE_HOME });
    const type = async (keys: string, awaited: string) => {
      shell.child.stdin.write(keys);
      await until(`it shows ${awaited}`, () => shell.stdout.includes(awaited));
    };
    await type('', 'Shop> ');
    await type('Users.getCo', 'getCo');
    await type('u', 'getCou');
    await type('\t', 'getCount');
    await type('.name + 1\r', 'getCount1');
    await type('"s3cret".length * 111\r', '666');
    await type('"cql://bob:other@host".length * 111\r', '2220');
    await type("`ALTER USER bob WITH PASSWORD 'x'`.length * 111\r", '3552');
    shell.child.stdin.write('\u0004');
    expect(await shell.ended).to.equal(0);
    const file = join(XDG_STATE_HOME, 'teledamus', 'history');
    expect(readFileSync(file, 'utf8')).to.equal('Users.getCount.name + 1');
    expect(statSync(file).mode & 0o777).to.equal(0o600);
  });
});
