/** A count on one line of a terminal. Elsewhere it prints nothing. */
export class Progress {
  private done = 0;

  constructor(
    private readonly verb: string,
    private readonly total: number,
  ) {
    this.advance(0);
  }

  advance(amount: number): void {
    this.done += amount;
    this.show(`${this.verb} ${this.done} of ${this.total}`);
  }

  clear(): void {
    this.show('');
  }

  private show(text: string): void {
    if (process.stderr.isTTY && process.env.TERM !== 'dumb') process.stderr.write(`\r${text.padEnd(40)}\r`);
  }
}
