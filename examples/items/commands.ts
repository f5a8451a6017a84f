import { Command } from 'routewright';
import type { Item, ItemChanges, ItemPage, NewItem, Paging } from './schemas.js';

export class ListItems extends Command<ItemPage> {
  constructor(readonly paging: Paging) {
    super();
  }
}

export class GetItem extends Command<Item> {
  constructor(readonly id: string) {
    super();
  }
}

export class CreateItem extends Command<Item> {
  constructor(readonly item: NewItem) {
    super();
  }
}

export class UpdateItem extends Command<Item> {
  constructor(
    readonly id: string,
    readonly changes: ItemChanges,
  ) {
    super();
  }
}

export class DeleteItem extends Command {
  constructor(readonly id: string) {
    super();
  }
}

/** A notification: unlike a command, it has any number of handlers. */
export class ItemChanged {
  constructor(
    readonly id: string,
    readonly change: 'created' | 'updated' | 'deleted',
  ) {}
}
