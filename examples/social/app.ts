// What the social service does, apart from HTTP: sign-up, posts, attachments and a job that one process runs at a time.
import { randomUUID } from 'node:crypto';
import { type Client, timeUuid, types } from 'teledamus';
import { defineModel, fromJson, repository, toJson } from 'teledamus/mapper';
import { blobs, locks, uniques } from 'teledamus/recipes';

const User = defineModel('users', {
  fields: { login: types.utf8, email: types.utf8, interests: types.set(types.utf8) },
  storage: 'family',
  partitionKey: ['login'],
  required: ['email'],
  validate: { login: (login) => /^[a-z0-9]{1,20}$/.test(login) || 'must be 1 to 20 small letters and digits' },
});

const Post = defineModel('posts', {
  fields: { author: types.utf8, id: types.timeuuid, text: types.utf8 },
  storage: 'family',
  partitionKey: ['author'],
  clusteringKey: ['id'],
  clusteringOrder: { id: 'desc' },
  required: ['text'],
});

const PAGE_SIZE = 20;
const QUORUM = { consistency: 'QUORUM' } as const;

/** A refusal that the caller can mend, with its HTTP status. */
export class Refusal extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export async function openApp(db: Client) {
  const users = repository(db, User, QUORUM);
  const posts = repository(db, Post, QUORUM);
  const names = uniques(db, 'names', QUORUM);
  const files = blobs(db, 'files', QUORUM);
  const jobs = locks(db, 'jobs', QUORUM);
  for (const each of [users, posts, names, files, jobs]) await each.syncSchema();

  return {
    files,

    async signUp(body: unknown) {
      const user = fromJson(User, body);
      const [owner, values] = [randomUUID(), { login: user.login, email: user.email.toLowerCase() }];
      const { claimed, conflicts } = await names.claim(owner, values);
      if (!claimed) throw new Refusal(409, `Already taken: ${conflicts.map(({ field }) => field).join(', ')}`);
      try {
        return toJson(User, await users.create(user));
      } catch (error) {
        await names.release(owner, values);
        throw error;
      }
    },

    async addPost(author: string, body: object) {
      if (!(await users.find({ login: author }))) throw new Refusal(404, 'No such user');
      return toJson(Post, await posts.create(fromJson(Post, { ...body, author, id: timeUuid.now() })));
    },

    async listPosts(author: string, cursor: string | null) {
      const { items, next } = await posts.where({ author }).page({ count: PAGE_SIZE, cursor });
      return { posts: items.map((post) => toJson(Post, post)), next };
    },

    /** The key of a post's attachment. */
    async locateAttachment(author: string, id: string) {
      const post = await posts.find({ author, id });
      if (!post) throw new Refusal(404, 'No such post');
      return post.id;
    },

    /** Every instance of the service may call this on a timer. The one that gets the lock does the work. */
    async cleanUp() {
      await using lock = await jobs.acquire('clean-up', { ttl: 300 });
      if (!lock) throw new Refusal(409, 'The job is running already');
      return { run: Number(lock.fence), deletedUploads: await files.sweep({ signal: lock.signal }) };
    },
  };
}

export type App = Awaited<ReturnType<typeof openApp>>;
