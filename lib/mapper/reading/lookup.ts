// Reads objects by their whole keys, in as few requests as the server allows.

import pMap from 'p-map';
import { InvalidRequestError, ReadFailureError, RequestTooLargeError, ResponseTooLargeError } from '../../index.js';
import type { Context } from '../context.js';
import type { Cells, Field, Key } from '../models/field.js';
import type { ModelInfo } from '../models/model-info.js';
import { distinctBy, groupBy, type RequestOptions, getCellsId } from '../storage.js';

/** A request names values for each key field, and the server looks up every combination of them. */
const MAX_COMBINATIONS = 10_000;
const MAX_PARTITIONS = 1_000;
const CONCURRENCY = 8;
const SEVERAL_ENCODINGS = /DecimalType|UserType|TupleType/;

const GUARDRAIL_ON_KEYS = /^Guardrail (?:partition_keys_in_select|in_select_cartesian_product) violated/;

function countCombinations(keys: readonly Key[], width: number): number {
  const counts = keys[0]!.slice(0, width).map((_, at) => distinctBy(keys, (key) => [key[at]]).length);
  return counts.reduce((product, count) => product * count, 1);
}

function splitKeys(keys: readonly Key[], partitionWidth: number): (readonly Key[])[] {
  const fits =
    countCombinations(keys, partitionWidth) <= MAX_PARTITIONS && countCombinations(keys, Infinity) <= MAX_COMBINATIONS;
  if (fits) return [keys];
  const half = keys.length >> 1;
  return [...splitKeys(keys.slice(0, half), partitionWidth), ...splitKeys(keys.slice(half), partitionWidth)];
}

async function planRequests(
  { model, storage }: Context,
  keys: readonly Key[],
  fields: readonly Field[],
  call: RequestOptions,
) {
  // The server runs Paxos for one partition at a time.
  const partitionWidth = model.partitionKey.length;
  const byPartition = groupBy(keys, (key) => key.slice(0, partitionWidth));
  const parts = call.consistency.endsWith('SERIAL') ? byPartition : [byPartition.flat()];
  const byClustering = (some: readonly Key[]) => groupBy(some, (key) => key.slice(partitionWidth));
  const together = byClustering(keys).length === 1 || (await storage.canGetSeveralRows(fields, call));
  return (together ? parts : parts.flatMap(byClustering)).flatMap((some) => splitKeys(some, partitionWidth));
}

/**
 * Finds the answer for a key. Partitions go by their bytes, but within one, different bytes may be one key: the decimals
 * 1.0 and 1.00, or a user type with and without a null at its end.
 */
function createFinder({ key: { length }, partitionKey, clusteringKey }: ModelInfo, answers: readonly Cells[]) {
  const needsComparing = clusteringKey.some(({ type }) => SEVERAL_ENCODINGS.test(type.notation));
  const exact = (cells: Cells) => cells.slice(0, needsComparing ? partitionKey.length : length);
  const groups = new Map(groupBy(answers, exact).map((group) => [getCellsId(exact(group[0]!)), group]));
  return (key: Key) =>
    groups
      .get(getCellsId(exact(key)))
      ?.find((cells) => clusteringKey.every(({ type, index }) => type.compare(cells[index]!, key[index]!) === 0));
}

/** Whether a request met a limit on keys, bytes or tombstones. A timeout is left out: halving would multiply the wait. */
function isOverLimit(error: unknown): boolean {
  if (error instanceof InvalidRequestError) return GUARDRAIL_ON_KEYS.test(error.message);
  return [RequestTooLargeError, ResponseTooLargeError, ReadFailureError].some((Class) => error instanceof Class);
}

/** Gets objects by their keys, in smaller and smaller requests while they meet a limit. */
function createGetter({ model, storage }: Context, fields: readonly Field[], call: RequestOptions) {
  let fewestRefused = Infinity;
  return async function get(keys: readonly Key[]): Promise<Cells[]> {
    if (keys.length < fewestRefused) {
      try {
        return await storage.get(model, keys, fields, call);
      } catch (error) {
        if (keys.length === 1 || !isOverLimit(error)) throw error;
        fewestRefused = Math.min(fewestRefused, keys.length);
      }
    }
    const half = keys.length >> 1;
    return [...(await get(keys.slice(0, half))), ...(await get(keys.slice(half)))];
  };
}

/** In the order asked for, each key once, without those that do not exist. */
export async function getByKeys(
  context: Context,
  keys: readonly Key[],
  fields: readonly Field[],
  call: RequestOptions,
) {
  const { model, storage } = context;
  if (keys.length <= 1) return keys.length === 0 ? [] : storage.get(model, keys, fields, call);
  const wanted = distinctBy(keys, (key) => key);
  const requests = await planRequests(context, wanted, fields, call);
  const answers = await pMap(requests, createGetter(context, fields, call), { concurrency: CONCURRENCY });
  const found = new Set(wanted.map(createFinder(model, answers.flat())));
  return [...found].filter((cells) => cells !== undefined);
}
