import { Column, ColumnMapping, Serializer } from 'sqlface';

export interface Brewery {
  name: string;
  town: string;
}

export class Beer {
  id?: number;
  brewery: Brewery | null = null;

  @Column('ALC_PCT')
  readonly abv: number;

  @Serializer<boolean>({ read: (flag) => flag === 'Y', write: (on) => (on ? 'Y' : 'N') })
  onTap = false;

  @Serializer<string[]>({ read: (text) => String(text).split('|'), write: (hops) => hops.join('|') })
  hops: string[] = [];

  constructor(
    readonly name: string,
    abv: number,
  ) {
    this.abv = abv;
  }
}

export interface IBeerRepository {
  /** @sql usp_BeerInsert */
  insertBeer(beer: Beer): Promise<void>;
  /** @sql usp_BeerList */
  listBeers(): Promise<Beer[]>;
}

/** The schema's habits, said once. Each rule sees the output of the one before. */
export const mapping = new ColumnMapping();
mapping.parameters.removePrefixes('p_');
mapping.all.removePrefixes('int', 'str', 'chr');
mapping.all.for<Beer>().replaceRegex('^BRW_str', 'brewery.');
