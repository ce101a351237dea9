const { reporters } = require('mocha');

/** Mocha's dot reporter, then the skipped tests (their titles say why), then one line of totals. */
module.exports = class Reporter extends reporters.Dot {
  constructor(runner, options) {
    super(runner, options);
    const skipped = [];
    runner.on('pending', (test) => skipped.push(test.fullTitle()));
    runner.once('end', () => {
      const { passes, failures } = runner.stats;
      for (const title of skipped) console.log(`skipped: ${title}`);
      console.log(
        `${passes} passed, ${failures} failed${skipped.length ? `, ${skipped.length} skipped` : ''}`,
      );
    });
  }
};
