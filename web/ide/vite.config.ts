import { app } from '../app.config.ts';

export default app(import.meta.dirname, '/explorer/');
