// Fails if the core imports an adapter or a chat SDK, or if SQLite is used outside the store.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';

const root = resolve(process.argv[2] ?? '.');
const IMPORT = /\b(?:from|import|require)\s*\(?\s*['"]([^'"]+)['"]/g;

function faultOf(file, specifier) {
  const inCore = file.startsWith('src/');
  if (specifier === 'better-sqlite3' && !file.startsWith('src/store/')) return 'only src/store may use SQLite';
  if (inCore && /^(@slack\/|@discordjs\/|discord[.-])/.test(specifier)) return 'the core knows no chat platform';
  const target = specifier.startsWith('.') ? relative(root, resolve(root, dirname(file), specifier)) : '';
  return inCore && target.startsWith('adapters/') ? 'the core imports nothing from adapters/' : null;
}

const files = ['src', 'adapters']
  .flatMap((folder) => readdirSync(join(root, folder), { recursive: true }).map((file) => join(folder, file)))
  .filter((file) => /\.tsx?$/.test(file));
const faults = files.flatMap((file) =>
  [...readFileSync(join(root, file), 'utf8').matchAll(IMPORT)].flatMap(([, specifier]) => {
    const fault = faultOf(file, specifier);
    return fault ? `${file} imports ${specifier}: ${fault}` : [];
  }),
);

console.log(faults.length > 0 ? faults.join('\n') : `The layers hold in ${files.length} files.`);
process.exitCode = faults.length > 0 ? 1 : 0;
