/** A table outside any app. Its service is made as the container would make it. */
export const openTable = (service, signal = new AbortController().signal) =>
  service.create({ signal, get: (needed) => needed.create() });
