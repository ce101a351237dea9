import { injectable } from 'tsyringe';
import { type Order, OrderRepository, type Tap, TapRepository } from './repositories.js';

/** Knows nothing of connections or transactions. */
@injectable()
export class Bar {
  constructor(
    private readonly taps: TapRepository,
    private readonly orders: OrderRepository,
  ) {}

  listTaps(): Promise<Tap[]> {
    return this.taps.all();
  }

  listOrders(): Promise<Order[]> {
    return this.orders.all();
  }

  /** If the keg runs dry, the request's transaction takes the order back. */
  async order(order: Order): Promise<Order> {
    await this.orders.insert(order);
    await this.taps.pour(order.beer, order.pints);
    return order;
  }
}
