import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { scan } from 'teledamus/bulk';
import { repository } from 'teledamus/mapper';
import { toArray } from '../support/outcomes.js';
import { EXPIRY, findFamily, PAGED_READS, readPage } from './contents.js';

export const ONE = { consistency: 'ONE' } as const;
export const readFixture = (name: string) => readFileSync(new URL(`0.1.0/${name}`, import.meta.url), 'utf8');

/** Milliseconds by which a moment of expiry may move, since a TTL counts from when the server takes the write. */
const EXPIRY_TOLERANCE = 30_000;

function describeCell(path: unknown[], { value, timestamp, expiresAt }) {
  const expires = expiresAt && (Math.abs(expiresAt - EXPIRY.getTime()) < EXPIRY_TOLERANCE || expiresAt);
  return { path, value, ...(timestamp !== undefined && { timestamp }), ...(expires && { expires }) };
}

async function readCells(db, family, isSuper: boolean) {
  const rows: any[] = await toArray((isSuper ? db.superColumnFamily(family) : db.columnFamily(family)).getRange(ONE));
  return rows.flatMap((row) =>
    [...row].flatMap((column) =>
      isSuper
        ? [...column.value].map((sub) => describeCell([row.key, column.name, sub.name], sub))
        : [describeCell([row.key, column.name], column)],
    ),
  );
}

/** Every cell, through the definition and through the name alone, and the schema that the name stands for. */
export function itOpensFamilies(db: () => any, families) {
  for (const { definition, notation, cells } of families) {
    it(`gives every cell of ${definition.name}`, async () => {
      const live = await db().schema.describeFamily(definition.name);
      const { key, name, subName, value } = live.types;
      // Over Thrift the server describes a collection as frozen, which has the same bytes.
      const notations = [key, name, subName, value].map((type) => type?.notation.replace(/^FrozenType\((.*)\)$/, '$1'));
      expect(notations.map((each) => each ?? '-').join(' ')).to.equal(notation);
      const listDeclared = ({ columns }) => columns.map(([column]) => column);
      expect(listDeclared(live)).to.have.members(listDeclared(definition));
      expect(live.indexes).to.eql(definition.indexes);
      expect(live.settings).to.include(definition.settings);
      expect(await readCells(db(), definition, subName !== undefined)).to.have.deep.members(cells);
      expect(await readCells(db(), definition.name, subName !== undefined)).to.have.deep.members(cells);
    });
  }

  it('finds a row through its index', async () => {
    const rows: any[] = await toArray(
      db()
        .columnFamily('Users')
        .getRange({ ...ONE, where: [['city', '=', 'Rome']] }),
    );
    expect(rows.map((row) => row.key)).to.eql(['bob']);
  });
}

export function itOpensModels(db: () => any, models) {
  for (const { model, objects } of models) {
    it(`gives every object of ${model.name}, and has no schema to change`, async () => {
      const stored = repository(db(), model, ONE);
      expect(await stored.syncSchema({ dryRun: true })).to.eql([]);
      expect(await stored.all().toArray()).to.have.deep.members(objects);
      expect(await stored.findMany(objects)).to.eql(objects);
    });
  }
}

export const listCells = (rows) => rows.flatMap((row) => Array.from(row, ({ name }) => `${row.key}:${name}`));

/** The cells of `Grid` other than those that the release had done, which are listed with spaces between them. */
export function listRemainingCells(done: string): string[] {
  const all = findFamily('Grid').cells.map(({ path }) => path.join(':'));
  return all.filter((each) => !done.split(' ').includes(each));
}

export function itResumesReads(db: () => any) {
  it('resumes a scan from each checkpoint with exactly the cells that were left', async () => {
    const recorded = JSON.parse(readFixture('scan-checkpoints.json'));
    const positions = recorded.flatMap(({ checkpoint }) => checkpoint.splits);
    expect(positions.filter(({ afterName }) => afterName)).to.not.be.empty;
    expect(positions.filter(({ afterKey, afterName }) => afterKey && !afterName)).to.not.be.empty;
    for (const { checkpoint, done } of recorded) {
      const rows = await toArray(scan(db(), findFamily('Grid').definition, { ...ONE, resume: checkpoint }));
      expect(listCells(rows)).to.have.members(listRemainingCells(done));
    }
  });

  for (const [name, read] of Object.entries(PAGED_READS)) {
    it(`goes on from the page cursor "${name}"`, async () => {
      const cursor = JSON.parse(readFixture('cursors.json'))[name];
      const { columns, next } = await readPage(db(), read, { cursor, count: 100 });
      expect([Array.from(columns, (column: any) => column.name), next]).to.eql([read.rest, undefined]);
    });
  }
}
