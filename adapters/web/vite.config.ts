import { defineConfig } from 'vite';

export default defineConfig({
  // Relative addresses also work under a proxy's path.
  base: './',
  logLevel: 'warn',
  build: {
    outDir: '../../dist/web',
    emptyOutDir: true,
    // The content security policy allows nothing inline.
    assetsInlineLimit: 0,
    modulePreload: false,
    // The first with light-dark().
    cssTarget: ['chrome123', 'firefox120', 'safari17.5'],
  },
});
