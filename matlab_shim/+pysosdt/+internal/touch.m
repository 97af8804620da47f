function created = touch(file)
%TOUCH  Create an empty marker file. This fails, quietly, once its folder is gone.

fid = fopen(file, 'w');
created = fid >= 0;
if created
    fclose(fid);
end
end
