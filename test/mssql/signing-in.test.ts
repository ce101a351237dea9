import { expect } from 'chai';
import { once } from 'node:events';
import { inspect } from 'node:util';
import { DatabaseError } from 'sqlface';
import { rejection } from '../support/failures.js';
import { usePeer } from './peer/peer.js';
import { error, objects } from './peer/tokens.js';

describe('SQL Server, scripted: signing in', () => {
  const test = usePeer();
  const target = (more: string) => `Server=127.0.0.1,${test.peer.port};Encrypt=no;User Id=ann;${more}`;

  it('sends what an ADO.NET string says', async () => {
    await test.peer.connect(
      {},
      target(`Password='a;''b';Database=my shop;App=till;WSID=desk;ApplicationIntent=ReadOnly`),
    );
    expect(test.peer.logins.at(-1)).to.eql({
      user: 'ann',
      password: "a;'b",
      database: 'my shop',
      application: 'till',
      workstation: 'desk',
      readOnly: true,
    });
  });

  it('fails at once on a wrong login, with every reason and no password', async () => {
    const { peer } = test;
    peer.refusals.push([
      error(4060, 'Cannot open database "nope".'),
      error(18456, "Login failed for user 'ann'."),
    ]);
    const failed = await rejection(
      peer.connect({}, target('Password=hunter2')),
      DatabaseError,
      'Cannot open',
      'Login failed',
    );
    expect(failed.kind).to.equal('connection');
    expect(inspect(failed, { depth: null, showHidden: true })).to.not.include('hunter2');
    expect(peer.logins).to.have.length(2);
  });

  it('tries again while an Azure database is not available', async () => {
    const { peer, conn } = test;
    await using _held = await conn.open();
    peer.refusals.push([error(40613, 'Database is not currently available.')]);
    peer.answer(objects({ one: 1 }));
    expect(await conn.scalar<number>('SELECT 1')).to.equal(1);
    expect(peer.logins).to.have.length(3);
  });

  it('replaces a connection that died while idle', async () => {
    const { peer, conn } = test;
    const [socket] = peer.sockets;
    await once(socket.end(), 'close');
    peer.answer(objects({ one: 1 }));
    expect(await conn.scalar<number>('SELECT 1')).to.equal(1);
  });

  it('never repeats a command whose connection was cut', async () => {
    test.peer.answers.push('drop');
    const failed = await rejection(test.conn.execute('DELETE FROM Beer'), DatabaseError);
    expect(failed.kind).to.equal('connection');
    expect(test.peer.log).to.eql(['DELETE FROM Beer']);
  });

  it('takes the timeout of a command from the string', async () => {
    const conn = await test.peer.connect({}, target('Command Timeout=1'));
    test.peer.answers.push('hang');
    await rejection(conn.execute('SELECT 1'), Error, 'time');
    await test.peer.received(2);
    expect(test.peer.last.kind).to.equal('attention');
  });
});
