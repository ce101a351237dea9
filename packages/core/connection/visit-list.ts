import type { Visit } from './visit.js';

/** A set of visits that costs a call no hashing: each remembers its own place. */
export class VisitList {
  private readonly visits: Visit[] = [];

  get isEmpty(): boolean {
    return this.visits.length === 0;
  }

  add(visit: Visit): void {
    visit.place = this.visits.push(visit) - 1;
  }

  remove(visit: Visit): void {
    const last = this.visits.pop() as Visit;
    if (last !== visit) this.visits[(last.place = visit.place)] = last;
  }

  all(): Visit[] {
    return [...this.visits];
  }
}
