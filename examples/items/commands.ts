import { Command } from 'routewright';
import type { Item, ItemChanges, ItemPage, NewItem } from './api.ts';
import type { Paging } from './item-store.ts';

export class ListItems extends Command<ItemPage> {
  readonly paging: Paging;

  constructor(paging: Paging) {
    super();
    this.paging = paging;
  }
}

export class GetItem extends Command<Item> {
  readonly id: string;

  constructor(id: string) {
    super();
    this.id = id;
  }
}

export class CreateItem extends Command<Item> {
  readonly item: NewItem;

  constructor(item: NewItem) {
    super();
    this.item = item;
  }
}

export class UpdateItem extends Command<Item> {
  readonly id: string;
  readonly changes: ItemChanges;

  constructor(id: string, changes: ItemChanges) {
    super();
    this.id = id;
    this.changes = changes;
  }
}

export class DeleteItem extends Command {
  readonly id: string;

  constructor(id: string) {
    super();
    this.id = id;
  }
}

/** A notification: unlike a command, it has any number of handlers. */
export class ItemChanged {
  readonly id: string;
  readonly change: 'created' | 'updated' | 'deleted';

  constructor(id: string, change: ItemChanged['change']) {
    this.id = id;
    this.change = change;
  }
}
