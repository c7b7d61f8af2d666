// Keeps the files and options in this browser, for a reload. Without storage the view works all the same.
const [STORE, KEY] = ["book", location.pathname];

const settled = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

async function inStore(act) {
  try {
    const opening = indexedDB.open("hazardline", 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore(STORE);
    const database = await settled(opening);
    const request = act(database.transaction(STORE, "readwrite").objectStore(STORE));
    database.close();
    return await settled(request);
  } catch {
    return undefined;
  }
}

export const save = (inputs) => inStore((store) => store.put(inputs, KEY));
export const restore = () => inStore((store) => store.get(KEY));
export const forget = () => inStore((store) => store.delete(KEY));
