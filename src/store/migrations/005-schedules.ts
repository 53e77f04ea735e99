export const schedules = '';
