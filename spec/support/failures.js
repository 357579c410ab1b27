import { expect } from 'chai';

/** A command must end with status 1, and say why. */
export async function expectFailure(running, message) {
  const { status, stderr } = await running;
  expect(stderr).to.match(message);
  expect(status).to.equal(1);
}
