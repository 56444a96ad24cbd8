// Blogs with typed models: posts in time order, tags that change in place, and an index on their authors.
import { connect, timeUuid, types } from 'teledamus';
import { cqlSchema, defineModel, type ObjectOf, repository, ValidationError } from 'teledamus/mapper';
import { describeServer, exampleUrl } from './support/server.js';

const Blog = defineModel('blogs', {
  fields: { name: types.utf8, motto: types.utf8 },
  storage: 'family',
  partitionKey: ['name'],
});

const Post = defineModel('posts', {
  fields: { blog: types.utf8, id: types.timeuuid, title: types.utf8, author: types.utf8, tags: types.set(types.utf8) },
  storage: 'table',
  partitionKey: ['blog'],
  clusteringKey: ['id'],
  defaults: { id: timeUuid.now },
  required: ['title', 'author'],
  indexes: ['author'],
  validate: { title: (title) => title.length <= 60 || 'is over 60 characters' },
});

const daysAgo = (days: number) => new Date(Date.now() - days * 86_400_000);
const show = ({ title, author, tags }: ObjectOf<typeof Post>) =>
  console.log(`  ${title}, by ${author} [${[...tags].join(', ')}]`);

const url = await exampleUrl('Blog', { realServer: true });
await using db = await connect(url, { createKeyspace: { replication: 1 } });
console.log(`Connected to ${await describeServer(db, url)}\n\n${cqlSchema(Post).join(';\n')};`);

const blogs = repository(db, Blog, { consistency: 'QUORUM' });
const posts = repository(db, Post, { consistency: 'QUORUM' });
await blogs.syncSchema();
await posts.syncSchema();

const blog = await blogs.create({ name: 'cassandra', motto: 'Wide rows, told plainly' });
// Clears the posts of an earlier run.
await posts.deletePartition({ blog: blog.name });
await posts
  .batch()
  .create({ blog: blog.name, id: timeUuid.at(daysAgo(9)), title: 'Why wide rows', author: 'ann', tags: ['modelling'] })
  .create({ blog: blog.name, id: timeUuid.at(daysAgo(4)), title: 'Tombstones', author: 'bob', tags: ['operations'] })
  .create({ blog: blog.name, id: timeUuid.at(daysAgo(2)), title: 'Composite names', author: 'ann' })
  .execute();

const draft = await posts.create({ blog: blog.name, title: 'Untitled', author: 'bob', tags: ['draft'] });
// No read is needed to change a set, and the save below writes the title alone, so it keeps these tags.
await posts.update(draft, { $add: { tags: ['cql', 'upgrades'] }, $remove: { tags: ['draft'] } });
draft.title = 'Leaving Thrift';
await posts.save(draft);

console.log("\nThis week's posts, newest first");
for await (const post of blogs.children(blog, Post).after(daysAgo(7)).reverse()) show(post);

console.log('\nPosts by ann, through the index');
for await (const post of posts.where({ author: 'ann' })) show(post);

const count = await posts.where({ blog: blog.name }).count();
console.log(`\n${count} posts under the motto "${(await posts.parent(draft, Blog))?.motto}"`);

console.log('\nA post that does not pass validation');
try {
  await posts.create({ blog: blog.name, id: 'today', title: 'On and on '.repeat(7), author: 'ann' });
} catch (error) {
  if (!(error instanceof ValidationError)) throw error;
  for (const { field, message } of error.problems) console.log(`  ${field}: ${message}`);
}
