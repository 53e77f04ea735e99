export const spend = '';
