import { expect } from 'chai';
import { connect } from 'teledamus';
import { describeFailure } from '../../lib/cli/failure-text.js';
import { failureOf } from '../support/outcomes.js';
import { uniqueName } from '../support/servers.js';

// The command finds the library's advice by its text, so this fails if the message changes.
describe("a failure in the command's words", () => {
  it('asks for a keyspace in the URL alone', async () => {
    await using db = await connect(`memory://${uniqueName()}`);
    const text = describeFailure(await failureOf(db.schema.describeFamily('Users')));
    expect(text).to.include('name one in the URL').and.not.include('db.keyspace');
  });
});
