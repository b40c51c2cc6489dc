export { EditAlarmPage as default } from "../../../../features/alarms/form/edit-alarm-page.tsx";
