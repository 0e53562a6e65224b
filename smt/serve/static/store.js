// The open job (a file and the work on it), kept in the browser so that a reload loses nothing.

const outcome = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = request.oncomplete = () => resolve(request.result);
    request.onerror = request.onabort = () =>
      reject(new Error("The browser cannot store your work. Download it before you leave."));
  });

const opening = indexedDB.open("smt", 1);
opening.onupgradeneeded = () => opening.result.createObjectStore("job");
const database = await outcome(opening).catch(() => null);

function change(edit) {
  if (!database) return Promise.reject(new Error("The browser cannot store your work, so a reload would lose it."));
  const transaction = database.transaction("job", "readwrite");
  edit(transaction.objectStore("job"));
  transaction.commit();
  return outcome(transaction);
}

// A job's records are [its id, -1] for the file, and [its id, n, part] for segment n. What was typed
// is a part of its own, so that another tab's drafts never overwrite it.
const records = (id) => IDBKeyRange.bound([id, -1], [id, Infinity]);

export const saveJob = (job) => change((store) => store.put(job, [job.id, -1]));
export const saveTyped = (job, { number, typed, confirmed }) =>
  change((store) => store.put({ number, typed, confirmed }, [job.id, number, "typed"]));
export const saveOffered = (job, { number, draft, suggestion }) =>
  change((store) => store.put({ number, draft, suggestion }, [job.id, number, "offered"]));
export const dropJob = (job) => change((store) => store.delete(records(job.id)));

/** Loads the job `id`, or else the latest one, as [the job, parts of its segments...]. */
export async function loadJob(id) {
  if (!database) return [];
  const store = database.transaction("job").objectStore("job");
  const own = id ? await outcome(store.getAll(records(id))) : [];
  const latest = own.length ? null : await outcome(store.openKeyCursor(null, "prev"));
  return latest ? outcome(store.getAll(records(latest.key[0]))) : own;
}
