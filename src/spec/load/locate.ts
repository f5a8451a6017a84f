import { toPointer } from '../../util/pointer.js';
import type { Place, Position } from './source.js';

/** Works out a place's line and column. With `content`, an alias gives the node that it stands for. */
export function locate({ source, path, offset }: Place, content = false): Position {
  const written = offset === undefined ? source.parsed?.outline.find(path, content) : { offset, path };
  const { line, column } = source.lineAndColumn(written?.offset ?? 0);
  return { file: source.file, line, column, pointer: toPointer(written?.path ?? []) };
}

/** A place as a message names it, such as `users.yaml:12:5`. */
export function describePlace(place: Place): string {
  const { file, line, column } = locate(place);
  return `${file}:${line}:${column}`;
}
