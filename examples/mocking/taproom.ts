export interface Beer {
  id?: number;
  name: string;
  pints: number;
}

export interface IBeerRepository {
  findBeer(name: string): Promise<Beer | null>;
  insertBeer(beer: Beer): Promise<void>;
  updateBeer(beer: Beer): Promise<void>;
  allBeers(): AsyncIterable<Beer>;
}

/** The code under test. In production it is given `conn.as<IBeerRepository>()`. */
export class Taproom {
  constructor(private readonly beers: IBeerRepository) {}

  async deliver(name: string, pints: number): Promise<Beer> {
    const known = await this.beers.findBeer(name);
    const beer = { ...known, name, pints: (known?.pints ?? 0) + pints };
    await (known ? this.beers.updateBeer(beer) : this.beers.insertBeer(beer));
    return beer;
  }

  async menu(): Promise<string[]> {
    const names = [];
    for await (const beer of this.beers.allBeers()) if (beer.pints > 0) names.push(beer.name);
    return names;
  }
}
