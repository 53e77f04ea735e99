export const requestKeys = '';
