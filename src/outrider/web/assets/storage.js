// Keeps things in the browser. Its storage may be switched off or full, so each write says whether it has worked.
"use strict";

function stored(name) {
  try {
    return JSON.parse(localStorage.getItem(name));
  } catch {
    return null;
  }
}

// Stores a value, or with null removes it.
function store(name, value) {
  try {
    if (value === null) localStorage.removeItem(name); else localStorage.setItem(name, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

// Files are too large for that storage, and go into a database. `job` gets its one table, and returns a request.
function withStoredFiles(mode, job) {
  withStoredFiles.opened ??= new Promise((resolve, reject) => {
    const request = indexedDB.open("outrider");
    request.onupgradeneeded = () => request.result.createObjectStore("files");
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
  return withStoredFiles.opened.then((database) => new Promise((resolve, reject) => {
    const transaction = database.transaction("files", mode), request = job(transaction.objectStore("files"));
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => reject(transaction.error);
  }));
}

const storedFiles = (name) => withStoredFiles("readonly", (table) => table.get(name)).catch(() => undefined);
const storeFiles = (name, files) => withStoredFiles("readwrite", (table) => table.put(files, name)).then(() => true, () => false);
